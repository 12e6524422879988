// The C interface to clang. Every pointer that it hands out is valid until the callback that got it returns.
#pragma once
#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

// An instruction whose debug line is SMG_FIRST_NODE_LINE + n comes from node n.
enum { SMG_FIRST_NODE_LINE = 1 << 30 };

typedef struct {
  const char *data;
  size_t size;
} SmgText;

// Calls of this function stand for `va_arg`.
#define SMG_VA_ARG "smg.va_arg"

// A range of tokens, in clang's encoding.
typedef struct {
  uint32_t begin, end;
} SmgRange;

// A canonical C type without qualifiers, or null.
typedef const struct SmgOpaqueType *SmgTypeRef;

typedef enum {
  SmgOther,
  // Expressions. Parentheses and casts have no node.
  SmgName,      // `name`
  SmgInteger,   // `index`
  SmgMember,    // `first.name`, or `first->name` if `flag`; member `index` of `record`
  SmgSubscript, // `first[second]`; `flag` if `first` is an array
  SmgDeref,     // `*first`
  SmgAddressOf, // `&first`
  SmgCall,      // `first(...)`
  SmgAssign,    // `first = second`
  SmgUpdate,    // `first += second`, `first++`
  SmgTest,      // a comparison or a logical operator
  SmgBinary,    // `first name second`
  SmgLiteral,   // a compound literal that is an object of scope `index`
  // Statements.
  SmgReturn,
  SmgJump, // `break`, `continue`, `goto`
  // Declarations. Those with a `symbol` are visible in the module under that name.
  SmgVariable, // `name`, declared in scope `index`; `flag` if a macro's body spells the name
  SmgScope,    // a made-up variable that lives as long as scope `index`
  SmgFunction, // `name`, returning `type`; `flag` if defined; nodes `first` to `second` (exclusive) describe it
  // Descriptions of a function. `index` counts parameters from 0.
  SmgParameter, // `name`; `flag` if `nonnull`
  SmgAttribute, // `name`, with the argument `symbol` and the parameter `index`
} SmgNodeKind;

// A piece of the syntax tree. Node 0 stands for none.
typedef struct {
  SmgNodeKind kind;
  bool flag;
  uint32_t first, second, index;
  SmgRange range;
  SmgRange outer_range; // with the parentheses and casts around it
  SmgTypeRef type;
  SmgTypeRef outer_type; // the last pointer type that those casts give it
  SmgTypeRef record;
  SmgText name, symbol;
} SmgNode;

typedef struct {
  LLVMModuleRef module;
  const SmgNode *nodes;
  size_t node_count;
  struct SmgTree *tree;
} SmgUnit;

typedef struct {
  const char *const *args;
  size_t arg_count;
  const char *directory; // may be null
  SmgText contents;      // of the input file, if `data` is not null
  bool refuses_openmp; // makes the word `omp` an error
  uint64_t max_tokens;
  uint32_t max_depth;
  size_t max_parser_stack;
  void *context;
  void (*on_error)(void *context, SmgText line);
  void (*on_lookup)(void *context, SmgText path); // a file or directory was looked for, found or not
  void (*on_unit)(void *context, const SmgUnit *unit);
} SmgRequest;

// Calls `on_unit` once, or else `on_error` for each error.
void smg_compile(const SmgRequest *request);

typedef struct {
  SmgText file;
  bool is_main, is_system;
  uint32_t line, column, end_line, end_column; // line 0 if unknown
} SmgPlace;

SmgPlace smg_place(const SmgUnit *unit, SmgRange range);

// The source of a range that starts in a macro and is written in one piece; otherwise empty.
SmgText smg_macro_text(const SmgUnit *unit, SmgRange range);

typedef enum {
  SmgVoidType,
  SmgBoolType,
  SmgIntType,     // `flag` if signed
  SmgPointerType, // to `inner`; `flag` if that is const
  SmgRecordType,  // `flag` if a union
  SmgArrayType,   // of `inner`
  SmgFunctionType,
  SmgOtherType,
} SmgTypeKind;

typedef struct {
  SmgTypeKind kind;
  bool flag;
  bool is_tag; // `name` is a tag, not a typedef
  int64_t bytes, count; // -1 if unknown
  SmgTypeRef inner;
  SmgText name;
} SmgType;

SmgType smg_type(const SmgUnit *unit, SmgTypeRef type);

typedef struct {
  SmgText name;
  uint64_t offset;
  SmgTypeRef type;
} SmgField;

// Fills in the `count` members of a complete record.
void smg_fields(const SmgUnit *unit, SmgTypeRef record, SmgField *fields);

#ifdef __cplusplus
}
#endif
