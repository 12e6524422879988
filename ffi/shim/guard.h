// Stops the parser before absurd input exhausts the stack or the memory.
#pragma once
#include "shim.h"
#include <clang/Lex/Preprocessor.h>

// Watches every token, those of macro arguments included.
class Guard {
public:
  Guard(clang::Preprocessor &preprocessor, const SmgRequest &request)
      : preprocessor(preprocessor), request(request), stackBase(stackPosition()) {}

  void operator()(const clang::Token &token) {
    if (!stopped) {
      if (++tokens > request.max_tokens)
        stop(token, "the source is too large: more than " + llvm::Twine(request.max_tokens) + " tokens");
      else if (stackBase > stackPosition() + request.max_parser_stack || chainLength(token) > request.max_depth)
        stop(token, "the code is nested too deeply");
    }
    // The parser unwinds at the end of its input. The token is the caller's own variable.
    if (stopped && !token.isAnnotation() && token.isNot(clang::tok::eod))
      const_cast<clang::Token &>(token).setKind(clang::tok::eof);
  }

private:
  static uintptr_t stackPosition() { return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)); }

  // The operators in the current expression. The parser loops over `a + b + ...`, but later checks recurse.
  uint32_t chainLength(const clang::Token &token) {
    using namespace clang::tok;
    TokenKind kind = token.getKind(), before = std::exchange(previous, kind);
    if (kind == l_brace) {
      inList.push_back(before == equal || before == r_paren || (!inList.empty() && inList.back()));
    } else if (kind == r_brace && !inList.empty()) {
      inList.pop_back();
    } else if (kind == semi) {
      chain = 0;
      if (!inList.empty())
        inList.back() = false;
    } else if (kind == comma && (inList.empty() || inList.back())) {
      chain = 0;
    } else if (kind != l_paren && kind != r_paren && getPunctuatorSpelling(kind)) {
      ++chain;
    }
    return chain / 8;
  }

  void stop(const clang::Token &token, const llvm::Twine &why) {
    clang::DiagnosticsEngine &diagnostics = preprocessor.getDiagnostics();
    diagnostics.Report(token.getLocation(), diagnostics.getCustomDiagID(clang::DiagnosticsEngine::Fatal, "%0"))
        << why.str();
    stopped = true;
  }

  clang::Preprocessor &preprocessor;
  const SmgRequest &request;
  uintptr_t stackBase;
  uint64_t tokens = 0;
  uint32_t chain = 0;
  clang::tok::TokenKind previous = clang::tok::unknown;
  // For each open brace: whether it may be an initialiser, whose commas are no operators.
  llvm::SmallVector<bool> inList;
  bool stopped = false;
};
