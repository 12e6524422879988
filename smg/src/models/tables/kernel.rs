//! Linux's other calls, and the names that its functions go by in the tables.

use super::table::{INT_MAX, Row, Scope::Kernel, Table, table};
use crate::ir::{Function, Module, Operand, Param, Scalar};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*, Update};

pub const TABLES: &[Table] = &[table(Kernel, ROWS)];

const E2BIG: i64 = 7;

const ROWS: &[Row] = &[
    ("ERR_PTR", &[], Special(ErrorPointer)),
    ("PTR_ERR ERR_CAST", &[], Arg(0)),
    ("IS_ERR", &[], Special(IsError)),
    ("IS_ERR_OR_NULL", &[], Special(IsErrorOrNull)),
    // The front end lowers the assembly of `WARN` to the first of these.
    ("__WARN __warn_printk warn_slowpath_fmt", &[Impossible], Anything),
    ("get_current", &[], Special(CurrentTask)),
    ("arch_static_branch arch_static_branch_jump", &[], Special(StaticBranch)),
    ("static_key_count", &[Update(0, Update::None)], Before),
    ("trace/event dump_stack __printk_ratelimit ___ratelimit net_ratelimit __fortify_report", &[], Anything),
    ("fortify_memcpy_chk fortify_memset_chk", &[], Int(0)),
    ("printk _printk _printk_deferred", &[Print(0)], Between(0, INT_MAX)),
    (
        "_dev_emerg _dev_crit _dev_alert _dev_err _dev_warn _dev_notice _dev_info netdev_err netdev_warn netdev_info \
         __dynamic_pr_debug seq_printf",
        &[Use(0), Print(1)],
        Anything,
    ),
    ("_dev_printk __dynamic_dev_dbg", &[Use(1), Print(2)], Anything),
    ("dev_err_probe", &[Use(0), Print(2)], Arg(1)),
    ("seq_puts", &[Use(0), CheckString(1)], Anything),
    ("seq_putc", &[Use(0)], Anything),
    ("sysfs_emit", &[Print(1), Write(0, Unknown)], Between(0, 4095)),
    ("sysfs_emit_at", &[Print(2), Write(0, Unknown)], Between(0, 4095)),
    ("scnprintf", &[Format(2), CopyTruncated { to: 0, size: 1 }], Stored),
    ("vscnprintf", &[CheckString(2), WriteString(0, Of(1))], Stored),
    ("strscpy sized_strscpy", &[ReadString(1, Some(2)), CopyTruncated { to: 0, size: 2 }], StoredOr(-E2BIG)),
    ("strim strstrip", &[ReadString(0, None), Rewrite], Within),
    ("skip_spaces kbasename", &[ReadString(0, None)], Within),
    ("sysfs_streq", &[CheckString(0), CheckString(1)], Anything),
    (
        "kstrtoull kstrtoll kstrtoul kstrtol kstrtouint kstrtoint kstrtou64 kstrtos64 kstrtou32 kstrtos32 kstrtou16 \
         kstrtos16 kstrtou8 kstrtos8",
        &[CheckString(0), Write(2, Pointee(2))],
        Between(-4095, 0),
    ),
    ("kstrtobool", &[Use(0), Write(1, Pointee(1))], Between(-4095, 0)),
    (
        "simple_strtoul simple_strtol simple_strtoull simple_strtoll memparse",
        &[ReadString(0, None), StopIfNull(1), StoreInside(1)],
        Anything,
    ),
    ("sort sort_r", &[Permute(0, Product(1, 2))], Anything),
    ("bsearch", &[Read(1, Product(2, 3))], Element(3)),
    ("get_random_bytes", &[Write(0, Of(1))], Anything),
    // The address in user space is never followed.
    ("copy_from_user _copy_from_user __copy_from_user __copy_from_user_inatomic", &[Write(0, Of(2))], UpTo(2)),
    ("copy_to_user _copy_to_user __copy_to_user __copy_to_user_inatomic", &[Read(1, Of(2))], UpTo(2)),
    ("strncpy_from_user", &[Write(0, Of(2))], UpToOrError(2)),
    ("clear_user", &[], UpTo(1)),
    ("simple_read_from_buffer", &[Write(2, Pointee(2)), Use(3)], UpToOrError(1)),
    (
        "capable ktime_get ktime_get_ns sched_clock local_clock jiffies_to_msecs __msecs_to_jiffies get_random_u32 \
         get_random_u64 __const_udelay __udelay __ndelay",
        &[],
        Anything,
    ),
    ("_find_first_bit _find_first_zero_bit _find_last_bit __bitmap_weight", &[Use(0)], UpTo(1)),
    ("_find_next_bit _find_next_zero_bit", &[Use(0)], NextBit { start: 2, size: 1 }),
    ("_find_first_and_bit", &[Use(0), Use(1)], UpTo(2)),
    ("_find_next_and_bit", &[Use(0), Use(1)], NextBit { start: 3, size: 2 }),
    // A mask is as long as the machine needs, which only the boot code knows. Its first word stands for all of it.
    ("cpumask_clear cpumask_setall", &[Write(0, Word)], Anything),
    ("cpumask_copy", &[Touch(1), Write(0, Word)], Anything),
    ("cpumask_and cpumask_andnot cpumask_or cpumask_xor", &[Touch(1), Touch(2), Write(0, Word)], Anything),
    ("cpumask_set_cpu cpumask_clear_cpu __cpumask_set_cpu __cpumask_clear_cpu", &[Write(1, Word)], Anything),
];

/// Whether `function` is the call of a tracepoint, which only observes.
fn is_tracepoint(module: &Module, function: &Function) -> bool {
    let mut found = false;
    for instr in function.blocks.iter().flat_map(|block| &block.instrs) {
        instr.op.for_each_operand(|operand| {
            found |= matches!(operand, Operand::Global(id, _) if module.globals[id].name.starts_with("__tracepoint_"));
        });
    }
    found
}

/// The name of the row that covers a variant of a function. Those with a slash are no function's own.
pub fn common_name(module: &Module, function: &Function) -> Option<String> {
    let name = function.name.as_str();
    if name.starts_with("trace_") {
        return is_tracepoint(module, function).then(|| "trace/event".into());
    }
    if let Some(real) = name.strip_prefix("__real_").or(name.strip_prefix("__underlying_")) {
        return Some(real.into());
    }
    if name == "kvrealloc" && function.params.len() == 4 {
        return Some("kvrealloc/old_size".into());
    }
    if let Some(plain) = name.strip_suffix("_noprof") {
        // With CONFIG_SLAB_BUCKETS a pointer comes between the size and the flags.
        let is_pointer = |param: &Param| function.regs[param.reg].scalar == Scalar::Ptr;
        let has_buckets = plain.starts_with("__k") && function.params.get(1).is_some_and(is_pointer);
        return Some(if has_buckets { format!("{plain}/buckets") } else { plain.into() });
    }
    let name = ["arch_", "raw_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let operation = ["atomic_long_", "atomic64_", "atomic_"].iter().find_map(|prefix| name.strip_prefix(prefix))?;
    let unordered = ["_relaxed", "_acquire", "_release"].iter().find_map(|order| operation.strip_suffix(order));
    Some(format!("atomic_{}", unordered.unwrap_or(operation)))
}
