// Everything that Rust calls.
#include "shim.h"
#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
