//! GLib's allocators. They share the C library's heap, and abort where it would fail.

use super::strings::{ANY_CASE, COLLATED};
use super::table::{Allocator, Row, Scope, Table, table};
use crate::models::bounds::MESSAGE;
use crate::models::primitives::Special::Environment;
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
    ("g_strconcat", &[ReadStrings(0)], New(sure(Contents::String))),
    ("g_build_filename", &[ReadStrings(0)], New(sure(Text))),
    ("g_strjoin g_build_path", &[Optional(&CheckString(0)), ReadStrings(1)], New(sure(Text))),
    ("g_strjoinv", &[Optional(&CheckString(0)), CheckStringArray(1)], New(sure(Text))),
    (
        "g_strdup_vprintf g_path_get_basename g_path_get_dirname g_strcompress g_shell_quote",
        &[CheckString(0)],
        New(sure(Text)),
    ),
    ("g_free g_free_sized", &[Free(0)], Anything),
    ("g_strcmp0", &[Optional(&CheckString(0)), Optional(&CheckString(1))], COLLATED),
    ("g_ascii_strcasecmp", &[ReadString(0, None), ReadString(1, None)], ANY_CASE),
    ("g_ascii_strncasecmp", &[ReadString(0, Some(2)), ReadString(1, Some(2))], ANY_CASE),
    ("g_str_has_prefix g_str_has_suffix g_str_equal", &[CheckString(0), CheckString(1)], Derived(0, 1)),
    ("g_strchug g_strchomp", &[ReadString(0, None), Rewrite], Arg(0)),
    ("g_stpcpy", &[ReadString(1, None), CopyString { to: 0, append: false }], End),
    ("g_ascii_strtoll g_ascii_strtoull", &[ReadString(0, None)], Parsed { end: Some(1), base: Some(2) }),
    ("g_getenv", &[CheckString(0)], Special(Environment)),
    ("g_strerror", &[], StaticText(MESSAGE)),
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
