//! Linux's allocators.

use super::table::{ANY, Allocator, Row, Scope::Kernel, Table, table};
use crate::models::primitives::{Arg, Block, Contents, Contents::*, Failure, new};
use crate::models::primitives::{Effect::*, Returns::*, Size::*, Special::*};

/// All of the slab allocator: `kfree` may free what `kmem_cache_alloc` gives.
pub const KMALLOC: Allocator = Allocator::named("kmalloc");
pub const VMALLOC: Allocator = Allocator::named("vmalloc");
/// Either of those.
pub const KVMALLOC: Allocator = Allocator::named("kvmalloc");
/// Freed with their device.
pub const DEVM: Allocator = Allocator::arena("devm_kmalloc");
/// The blocks that wait for the end of a grace period.
pub const DEFERRED: Allocator = Allocator::arena("kfree_rcu");

pub const ZERO_SIZE_PTR: i64 = 16;

pub const TABLES: &[Table] = &[
    table(Kernel, SLAB).of(&[KMALLOC]),
    table(Kernel, VIRTUAL).of(&[VMALLOC]),
    table(Kernel, EITHER).of(&[KVMALLOC, KMALLOC, VMALLOC]),
    table(Kernel, MANAGED).of(&[DEVM]),
    table(Kernel, POOLED).of(&[Allocator::named("dma_pool_alloc")]),
    table(Kernel, RESERVED).of(&[KMALLOC]),
    table(Kernel, OTHER).of(&[ANY]),
];

const fn slab(contents: Contents, flags: Arg) -> Block {
    Block { if_empty: Some(ZERO_SIZE_PTR), flags: Some(flags), ..new(contents) }
}

const fn pages(contents: Contents, flags: Option<Arg>) -> Block {
    Block { if_empty: Some(0), flags, ..new(contents) }
}

const fn from_user(contents: Contents) -> Block {
    Block { if_empty: Some(ZERO_SIZE_PTR), ..new(contents).failing(Failure::ErrorCode) }
}

const SLAB: &[Row] = &[
    ("kmalloc kmalloc_node __kmalloc", &[], New(slab(Uninit(Of(0)), 1))),
    ("kzalloc kzalloc_node", &[], New(slab(Zero(Of(0)), 1))),
    ("kmalloc_array kmalloc_array_node", &[], New(slab(Uninit(Product(0, 1)), 2))),
    ("kcalloc kcalloc_node", &[], New(slab(Zero(Product(0, 1)), 2))),
    ("__kmalloc_node __kmalloc_node_track_caller __kmalloc_track_caller", &[], New(slab(Uninit(Of(0)), 1))),
    ("__kmalloc_node/buckets __kmalloc_node_track_caller/buckets", &[], New(slab(Uninit(Of(0)), 2))),
    ("krealloc", &[], New(slab(Uninit(Of(1)), 2).resizing(0))),
    ("krealloc_array", &[], New(slab(Uninit(Product(1, 2)), 3).resizing(0))),
    // The cache knows the size, and may have a constructor.
    ("kmem_cache_alloc kmem_cache_alloc_node", &[], New(slab(Filled(Unknown), 1))),
    ("kmem_cache_alloc_lru", &[], New(slab(Filled(Unknown), 2))),
    ("kmem_cache_zalloc", &[], New(slab(Zero(Unknown), 1))),
    ("kstrdup", &[NullIfNull(0), ReadString(0, None)], New(slab(Contents::String, 1))),
    ("kstrdup_const", &[NullIfNull(0), SkipIfConstant(0), ReadString(0, None)], New(slab(Contents::String, 1))),
    ("kstrndup", &[NullIfNull(0), ReadString(0, Some(1))], New(slab(Contents::String, 2))),
    ("kmemdup", &[], New(slab(Contents::Copy(0, Of(1)), 2))),
    ("kmemdup_array", &[], New(slab(Contents::Copy(0, Product(1, 2)), 3))),
    ("kmemdup_nul", &[NullIfNull(0), Read(0, Of(1))], New(slab(Filled(Terminated(1)), 2))),
    ("kasprintf", &[Print(1)], New(slab(Text, 0))),
    ("kvasprintf", &[CheckString(1)], New(slab(Text, 0))),
    ("memdup_user", &[], New(from_user(Filled(Of(1))))),
    ("memdup_array_user", &[], New(from_user(Filled(Product(1, 2))))),
    ("memdup_user_nul", &[], New(from_user(Filled(Terminated(1))))),
    ("strndup_user", &[], New(from_user(Text))),
    ("bitmap_alloc bitmap_zalloc bitmap_alloc_node bitmap_zalloc_node", &[], New(slab(Filled(Unknown), 1))),
    ("kfree kfree_sensitive kzfree bitmap_free", &[Free(0)], Anything),
    ("kfree_const", &[SkipIfConstant(0), Free(0)], Anything),
    ("kmem_cache_free", &[Free(1)], Anything),
    ("ksize __ksize", &[], UsableSize(0)),
    ("kmalloc_size_roundup", &[], AtLeast(0)),
];

const VIRTUAL: &[Row] = &[
    ("vmalloc vmalloc_node vmalloc_32", &[], New(pages(Uninit(Of(0)), None))),
    ("vzalloc vzalloc_node vmalloc_user vmalloc_32_user", &[], New(pages(Zero(Of(0)), None))),
    ("__vmalloc vmalloc_huge", &[], New(pages(Uninit(Of(0)), Some(1)))),
    ("__vmalloc_node", &[], New(pages(Uninit(Of(0)), Some(2)))),
    ("vmalloc_array", &[], New(pages(Uninit(Product(0, 1)), None))),
    ("__vmalloc_array", &[], New(pages(Uninit(Product(0, 1)), Some(2)))),
    ("vcalloc __vcalloc", &[], New(pages(Zero(Product(0, 1)), None))),
    ("vrealloc", &[], New(pages(Uninit(Of(1)), Some(2)).resizing(0))),
    ("vfree vfree_atomic", &[Free(0)], Anything),
    ("is_vmalloc_addr", &[], Special(IsVmalloc)),
];

const EITHER: &[Row] = &[
    ("kvmalloc kvmalloc_node __kvmalloc_node", &[], New(slab(Uninit(Of(0)), 1))),
    ("__kvmalloc_node/buckets", &[], New(slab(Uninit(Of(0)), 2))),
    ("kvzalloc kvzalloc_node", &[], New(slab(Zero(Of(0)), 1))),
    ("kvmalloc_array kvmalloc_array_node", &[], New(slab(Uninit(Product(0, 1)), 2))),
    ("kvcalloc", &[], New(slab(Zero(Product(0, 1)), 2))),
    ("kvrealloc", &[], New(slab(Uninit(Of(1)), 2).resizing(0))),
    ("kvrealloc/old_size", &[], New(slab(Uninit(Of(2)), 3).resizing(0))),
    ("kvmemdup", &[], New(slab(Contents::Copy(0, Of(1)), 2))),
    ("vmemdup_user", &[], New(from_user(Filled(Of(1))))),
    ("kvfree kvfree_sensitive", &[Free(0)], Anything),
];

const MANAGED: &[Row] = &[
    ("devm_kmalloc", &[], New(slab(Uninit(Of(1)), 2))),
    ("devm_kzalloc", &[], New(slab(Zero(Of(1)), 2))),
    ("devm_kmalloc_array", &[], New(slab(Uninit(Product(1, 2)), 3))),
    ("devm_kcalloc", &[], New(slab(Zero(Product(1, 2)), 3))),
    ("devm_krealloc", &[], New(slab(Uninit(Of(2)), 3).resizing(1))),
    ("devm_kmemdup", &[], New(slab(Contents::Copy(1, Of(2)), 3))),
    ("devm_kstrdup", &[NullIfNull(1), ReadString(1, None)], New(slab(Contents::String, 2))),
    ("devm_kasprintf", &[Print(2)], New(slab(Text, 1))),
    ("devm_kvasprintf", &[CheckString(2)], New(slab(Text, 1))),
    ("devm_kfree", &[SkipIfConstant(1), Free(1)], Anything),
];

const POOLED: &[Row] = &[
    ("dma_pool_alloc", &[Write(2, Pointee(2))], New(slab(Filled(Unknown), 1))),
    ("dma_pool_free", &[Free(1)], Anything),
];

/// A pool's own functions make its elements, so what they hold is not known.
const RESERVED: &[Row] = &[("mempool_alloc", &[Touch(0)], New(new(Filled(Unknown)).failing(Failure::Excusable)))];

const OTHER: &[Row] = &[
    // The block is the first argument's. Without an `rcu_head` it is the second.
    ("kvfree_call_rcu", &[FreeLater(0), FreeLater(1)], Anything),
    ("call_rcu call_rcu_hurry call_rcu_tasks call_rcu_tasks_trace", &[Retire(0)], Anything),
    ("call_srcu", &[Retire(1)], Anything),
    // A per-CPU address is an offset, so the `alloc_size` that these declare does not bound it.
    ("__alloc_percpu __alloc_percpu_gfp pcpu_alloc", &[], Anything),
    ("free_percpu mempool_free", &[Close(0)], Anything),
    // A block can be found again from its page or its physical address.
    ("virt_to_phys __phys_addr __phys_addr_nodebug virt_to_head_page virt_to_folio", &[Keep(0)], Anything),
    ("kmemleak_ignore kmemleak_not_leak", &[Keep(0)], Anything),
    ("kmemleak_* kasan_* kmsan_* kcsan_* instrument_* check_object_size", &[], Anything),
];
