//! Loads Z3 at its first call.
//!
//! Most files need no solver, and loading it would add a third to the start-up time. So each of its functions is
//! defined here as a stub that looks the real one up. The linker then finds no use for the library.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Write;

const LIBRARY: &str = concat!(env!("SMG_Z3_LIBRARY"), "\0");
const RTLD_LAZY: c_int = 1;
const INTERNAL_ERROR: i32 = 3;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// # Safety
/// `name` must be a C string.
unsafe extern "C" fn find(name: *const c_char) -> *mut c_void {
    // SAFETY: both names are C strings, and the library is never closed.
    let (function, name) = unsafe {
        let library = dlopen(LIBRARY.as_ptr().cast(), RTLD_LAZY);
        (if library.is_null() { library } else { dlsym(library, name) }, CStr::from_ptr(name))
    };
    if function.is_null() {
        let (name, library) = (name.to_string_lossy(), env!("SMG_Z3_LIBRARY"));
        _ = writeln!(std::io::stderr(), "error: cannot load {name} from {library}; install the package libz3-4");
        std::process::exit(INTERNAL_ERROR);
    }
    function
}

// A stub's slot holds the function's address, or zero, and then its name. Threads that race store the same address.
// The first call keeps the argument registers of the System V convention; seven pushes align the stack.
std::arch::global_asm!(
    r#"
    .macro z3_stub name
        .pushsection .data.\name, "aw"
        .balign 8
    .Lslot_\name:
        .quad 0
        .asciz "\name"
        .popsection
        .pushsection .text.\name, "ax"
        .globl \name
        .hidden \name
        .type \name, @function
    \name:
        lea r11, [rip + .Lslot_\name]
        jmp .Lz3_dispatch
        .popsection
    .endm

        .pushsection .text.z3_dispatch, "ax"
    .Lz3_dispatch:
        mov rax, [r11]
        test rax, rax
        jnz 2f
        .irp register, rdi, rsi, rdx, rcx, r8, r9, r11
        push \register
        .endr
        sub rsp, 64
        .irp index, 0, 1, 2, 3, 4, 5, 6, 7
        movsd [rsp + 8 * \index], xmm\index
        .endr
        lea rdi, [r11 + 8]
        call {find}
        .irp index, 0, 1, 2, 3, 4, 5, 6, 7
        movsd xmm\index, [rsp + 8 * \index]
        .endr
        add rsp, 64
        .irp register, r11, r9, r8, rcx, rdx, rsi, rdi
        pop \register
        .endr
        mov [r11], rax
    2:  jmp rax
        .popsection
    "#,
    include_str!(concat!(env!("OUT_DIR"), "/z3_stubs.s")),
    find = sym find,
);
