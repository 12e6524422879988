//! Linux's locks, atomics, reference counts and lock-free lists, as one thread sees them.

use super::table::{Row, Scope::Kernel, Table, table};
use crate::models::primitives::{BitChange, Update};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

pub const TABLES: &[Table] = &[table(Kernel, LOCKS), table(Kernel, ATOMICS), table(Kernel, LISTS)];

const LOCKS: &[Row] = &[
    (
        "__mutex_init __init_rwsem __raw_spin_lock_init __rwlock_init __init_waitqueue_head __init_swait_queue_head \
         init_completion sema_init __rt_mutex_init",
        &[Write(0, Pointee(0))],
        Anything,
    ),
    (
        "spin_lock spin_lock_bh spin_lock_irq spin_unlock spin_unlock_bh spin_unlock_irq spin_unlock_irqrestore \
         spin_trylock spin_trylock_bh spin_trylock_irq spin_is_locked spin_is_contended spin_needbreak \
         _raw_spin_* _raw_read_* _raw_write_* __raw_spin_* __raw_read_* __raw_write_* do_raw_spin_* queued_spin_* \
         mutex_lock mutex_lock_nested mutex_lock_io mutex_unlock mutex_trylock mutex_lock_interruptible \
         mutex_lock_killable mutex_lock_interruptible_nested mutex_lock_killable_nested mutex_is_locked mutex_destroy \
         rt_mutex_lock rt_mutex_unlock down_read down_write up_read up_write down_read_trylock down_write_trylock \
         down_read_killable down_write_killable down_read_nested down_write_nested downgrade_write rwsem_is_locked \
         percpu_down_read percpu_up_read percpu_down_write percpu_up_write srcu_read_lock srcu_read_unlock \
         write_seqlock write_sequnlock do_write_seqcount_begin do_write_seqcount_end do_raw_write_seqcount_begin \
         do_raw_write_seqcount_end mmap_read_lock mmap_read_unlock mmap_write_lock mmap_write_unlock \
         mmap_assert_locked mmap_assert_write_locked",
        &[Touch(0)],
        Anything,
    ),
    ("wait_for_completion wait_for_completion_*", &[Expose(0), Sleep], Anything),
    ("schedule schedule_timeout schedule_timeout_* io_schedule", &[Sleep], Anything),
    ("spinlock_check", &[], Arg(0)),
    (
        "rcu_read_lock rcu_read_unlock rcu_read_lock_bh rcu_read_unlock_bh rcu_read_lock_sched rcu_read_unlock_sched \
         rcu_read_lock_sched_notrace rcu_read_unlock_sched_notrace synchronize_rcu synchronize_rcu_expedited \
         __preempt_count_add __preempt_count_sub preempt_count_add preempt_count_sub preempt_count local_bh_disable \
         local_bh_enable arch_local_irq_* arch_local_save_flags cpus_read_lock cpus_read_unlock migrate_disable \
         migrate_enable pagefault_disable pagefault_enable might_resched __might_resched __might_sleep __might_fault \
         _cond_resched __cond_resched lock_acquire lock_release lock_is_held_type lockdep_* cpu_relax rep_nop",
        &[],
        Anything,
    ),
    ("__preempt_count_dec_and_test should_resched", &[], Int(0)),
];

/// The 64-bit and `long` counters, and each memory order, go by these names too. What the tables leave out
/// is written in the headers in terms of these.
const ATOMICS: &[Row] = &[
    ("atomic_read refcount_read", &[Update(0, Update::None)], Before),
    ("atomic_set atomic_xchg refcount_set", &[Update(0, Update::Set(1))], Before),
    ("atomic_inc atomic_inc_return", &[Update(0, Update::Add(None))], After),
    ("atomic_dec atomic_dec_return", &[Update(0, Update::Sub(None))], After),
    ("atomic_add atomic_add_return", &[Update(1, Update::Add(Some(0)))], After),
    ("atomic_sub atomic_sub_return", &[Update(1, Update::Sub(Some(0)))], After),
    ("atomic_fetch_inc", &[Update(0, Update::Add(None))], Before),
    ("atomic_fetch_dec", &[Update(0, Update::Sub(None))], Before),
    ("atomic_fetch_add", &[Update(1, Update::Add(Some(0)))], Before),
    ("atomic_fetch_sub", &[Update(1, Update::Sub(Some(0)))], Before),
    ("atomic_inc_and_test", &[Update(0, Update::Add(None))], IsZero),
    ("atomic_dec_and_test _atomic_dec_and_lock _atomic_dec_and_lock_irqsave", &[Update(0, Update::Sub(None))], IsZero),
    ("atomic_sub_and_test", &[Update(1, Update::Sub(Some(0)))], IsZero),
    ("atomic_add_negative", &[Update(1, Update::Add(Some(0)))], IsNegative),
    ("atomic_inc_not_zero refcount_inc_not_zero", &[Update(0, Update::AddIfLive(None))], HasChanged),
    ("refcount_add_not_zero", &[Update(1, Update::AddIfLive(Some(0)))], HasChanged),
    ("atomic_cmpxchg", &[Update(0, Update::Swap { old: 1, new: 2 })], Before),
    ("atomic_try_cmpxchg", &[Update(0, Update::TrySwap { old: 1, new: 2 })], HasChanged),
    (
        "atomic_and atomic_or atomic_xor atomic_andnot atomic_fetch_and atomic_fetch_or atomic_fetch_xor \
         atomic_fetch_andnot",
        &[Update(1, Update::Other)],
        Before,
    ),
    ("refcount_inc", &[Count(0, Update::Add(None))], Anything),
    ("refcount_add", &[Count(1, Update::Add(Some(0)))], Anything),
    ("refcount_dec", &[Count(0, Update::Sub(None))], Anything),
    (
        "refcount_dec_and_test refcount_dec_and_lock refcount_dec_and_lock_irqsave refcount_dec_and_mutex_lock",
        &[Count(0, Update::Sub(None))],
        IsZero,
    ),
    ("refcount_sub_and_test", &[Count(1, Update::Sub(Some(0)))], IsZero),
    ("refcount_warn_saturate", &[Impossible], Anything),
    ("test_bit _test_bit const_test_bit arch_test_bit _test_bit_acquire", &[Bit(None)], WasNonZero),
    (
        "set_bit __set_bit ___set_bit test_and_set_bit __test_and_set_bit ___test_and_set_bit test_and_set_bit_lock",
        &[Bit(Some(BitChange::Set))],
        WasNonZero,
    ),
    (
        "clear_bit __clear_bit ___clear_bit clear_bit_unlock __clear_bit_unlock test_and_clear_bit \
         __test_and_clear_bit ___test_and_clear_bit",
        &[Bit(Some(BitChange::Clear))],
        WasNonZero,
    ),
    ("change_bit __change_bit ___change_bit test_and_change_bit", &[Bit(Some(BitChange::Flip))], WasNonZero),
];

/// `list_head`, `hlist` and their RCU calls need no model: the analysis runs the headers' code.
const LISTS: &[Row] = &[
    // With CONFIG_DEBUG_LIST these skip a corrupting operation. Letting it happen shows the bug.
    (
        "__list_add_valid __list_del_entry_valid __list_add_valid_or_report __list_del_entry_valid_or_report",
        &[],
        Int(1),
    ),
    ("llist_add_batch", &[], Special(PushChain)),
    ("llist_del_first", &[], Special(PopNode)),
    ("llist_del_all", &[], Special(PopChain)),
];
