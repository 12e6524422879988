//! GLib's allocators. They share the C library's heap, and abort where it would fail.

use super::table::{Allocator, Row, Scope, Table, table};
use crate::models::primitives::{Block, Contents, Contents::*, Effect::*, Failure, Returns::*, Size::*, new};

pub const TABLES: &[Table] =
    &[table(Scope::Library, ROWS), table(Scope::Library, SLICES).of(&[Allocator::named("g_slice_alloc")])];

const fn tried(contents: Contents) -> Block {
    Block { if_empty: Some(0), ..new(contents) }
}

const fn sure(contents: Contents) -> Block {
    tried(contents).failing(Failure::Never)
}

const ROWS: &[Row] = &[
    ("g_malloc", &[], New(sure(Uninit(Of(0))))),
    ("g_malloc0", &[], New(sure(Zero(Of(0))))),
    ("g_malloc_n", &[], New(sure(Uninit(Product(0, 1))))),
    ("g_malloc0_n", &[], New(sure(Zero(Product(0, 1))))),
    ("g_realloc", &[], New(sure(Uninit(Of(1))).resizing(0))),
    ("g_realloc_n", &[], New(sure(Uninit(Product(1, 2))).resizing(0))),
    ("g_try_malloc", &[], New(tried(Uninit(Of(0))))),
    ("g_try_malloc0", &[], New(tried(Zero(Of(0))))),
    ("g_try_malloc_n", &[], New(tried(Uninit(Product(0, 1))))),
    ("g_try_malloc0_n", &[], New(tried(Zero(Product(0, 1))))),
    ("g_try_realloc", &[], New(tried(Uninit(Of(1))).resizing(0))),
    ("g_try_realloc_n", &[], New(tried(Uninit(Product(1, 2))).resizing(0))),
    ("g_memdup g_memdup2", &[NullIfNull(0)], New(sure(Contents::Copy(0, Of(1))))),
    ("g_strdup", &[NullIfNull(0), ReadString(0, None)], New(sure(Contents::String))),
    ("g_strndup", &[NullIfNull(0), ReadString(0, Some(1))], New(sure(Filled(Terminated(1))))),
    ("g_strdup_printf", &[Format(0)], New(sure(Contents::String))),
    ("g_strdup_vprintf g_strconcat g_build_filename g_path_get_basename", &[CheckString(0)], New(sure(Text))),
    ("g_free g_free_sized", &[Free(0)], Anything),
    ("g_strcmp0", &[Use(0), Use(1)], Anything),
    ("g_strlcpy", &[ReadString(1, None), CopyTruncated { to: 0, size: 2 }], Length),
    ("g_snprintf", &[Format(2), CopyTruncated { to: 0, size: 1 }], Length),
    ("g_print g_printerr", &[Print(0)], Anything),
    // `g_return_if_fail` calls it for an argument that the function forbids.
    ("g_return_if_fail_warning", &[Impossible], Anything),
];

const SLICES: &[Row] = &[
    ("g_slice_alloc", &[], New(sure(Uninit(Of(0))))),
    ("g_slice_alloc0", &[], New(sure(Zero(Of(0))))),
    ("g_slice_copy", &[], New(sure(Contents::Copy(1, Of(0))))),
    ("g_slice_free1", &[Free(1)], Anything),
];
