// Stops clang before absurd input exhausts the stack or the memory.
#pragma once
#include "shim.h"
#include <clang/Lex/Preprocessor.h>
#include <csetjmp>

// Watches every token, also those of directives and macro arguments.
class Guard {
public:
  Guard(clang::Preprocessor &preprocessor, const SmgRequest &request, std::jmp_buf &escape)
      : preprocessor(preprocessor), request(request), escape(escape), stackBase(stackPosition()) {}

  void operator()(const clang::Token &token) {
    if (++tokens > request.max_tokens)
      stop(token, "the source is too large: more than " + llvm::Twine(request.max_tokens) + " tokens");
    bool isParsed = std::exchange(parsedTokens, preprocessor.getTokenCount()) != preprocessor.getTokenCount();
    if (stackBase > stackPosition() + request.max_parser_stack || (isParsed && extendsChainTooFar(token)))
      stop(token, "the code is nested too deeply");
  }

private:
  static uintptr_t stackPosition() { return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)); }

  // Follows chains such as `a + b + ...` and `else if`. The parser needs little stack for them, but the checks after
  // it recurse and take quadratic time.
  bool extendsChainTooFar(const clang::Token &token) {
    using namespace clang::tok;
    TokenKind kind = token.getKind(), before = std::exchange(previous, kind);
    if ((before == semi || before == r_brace) && kind != kw_else)
      brackets.back().statements = 0;
    if (kind == l_paren) {
      brackets.push_back({false, before == kw_return || (before != r_paren && getPunctuatorSpelling(before)), 0});
    } else if (kind == l_brace) {
      bool isList = before == equal || (before == r_paren && closedCast) || brackets.size() == enumDepth || brackets.back().isList;
      brackets.push_back({isList, false, 0});
      enumDepth = 0;
    } else if (kind == r_paren || kind == r_brace) {
      closedCast = brackets.size() > 1 && brackets.pop_back_val().mayBeCast;
    } else if (kind == semi || (kind == comma && brackets.back().isList)) {
      operators = 0;
      enumDepth = 0;
    } else if (kind == kw_enum) {
      enumDepth = brackets.size();
    } else if (token.isOneOf(kw_if, kw_while, kw_for, kw_switch, kw_do)) {
      ++brackets.back().statements;
    } else if (getPunctuatorSpelling(kind)) {
      ++operators;
    }
    // Not every operator adds a level, so this leaves the exact limit to the walk over the tree.
    return operators > 5 * request.max_depth || brackets.back().statements > request.max_depth;
  }

  // Clang cannot be told to stop in the middle of a macro or an expression. Leaving by `longjmp` leaks what it has
  // allocated, but it holds no lock here, and its thread ends next.
  [[noreturn]] void stop(const clang::Token &token, const llvm::Twine &why) {
    clang::DiagnosticsEngine &diagnostics = preprocessor.getDiagnostics();
    diagnostics.Report(token.getLocation(), diagnostics.getCustomDiagID(clang::DiagnosticsEngine::Fatal, "%0"))
        << why.str();
    std::longjmp(escape, 1);
  }

  clang::Preprocessor &preprocessor;
  const SmgRequest &request;
  std::jmp_buf &escape;
  uintptr_t stackBase;
  uint64_t tokens = 0;
  unsigned parsedTokens = 0;
  clang::tok::TokenKind previous = clang::tok::unknown;
  uint32_t operators = 0;
  size_t enumDepth = 0; // of the brackets around an `enum` whose list may follow
  bool closedCast = false;
  struct Bracket {
    bool isList; // an initialiser or an enumeration, whose commas nest nothing
    bool mayBeCast;
    uint32_t statements; // that are open directly inside it
  };
  llvm::SmallVector<Bracket> brackets{Bracket{}};
};
