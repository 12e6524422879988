// Ties generated code to the nodes of the tree.
//
// A debug location names only the start of the outermost macro, which says little inside `list_for_each`. So before
// code generation each piece of syntax moves to its own line of a blank file. An instruction's line then names its
// node, with the true range, type and member. Where clang would emit nothing to carry a line, markers are added.
#pragma once
#include "tree.h"

class Relocation {
public:
  explicit Relocation(SmgTree &tree) : tree(tree), context(tree.context) {
    SourceManager &sources = context.getSourceManager();
    std::string lines(tree.nodes.size() + 2, '\n');
    start = sources.getLocForStartOfFile(sources.createFileID(llvm::MemoryBuffer::getMemBufferCopy(lines, "<nodes>")));
    sources.AddLineNote(start, SMG_FIRST_NODE_LINE, -1, false, false, SrcMgr::C_User);
  }

  // Only the nodes know the true ranges afterwards.
  void apply() {
    for (auto [slot, node, scopeNode] : tree.statements) {
      move(*slot, lineOf(node));
      if (scopeNode)
        *slot = withScopeVariable(*slot, lineOf(scopeNode));
    }
    for (auto [variable, node] : tree.variables)
      variable->setLocation(lineOf(node));
    for (auto [function, body] : tree.bodies)
      function->setBody(*body);
  }

private:
  SourceLocation lineOf(uint32_t node) const { return start.getLocWithOffset(node + 1); }

  // Sets the location that code generation gives to the instructions of the statement in `slot`.
  void move(Stmt *&slot, SourceLocation to) {
    // Calls and subscripts take their location from their first operand, and some syntax has no setter.
    auto wrap = [&](Expr *inner) { return new (context) ParenExpr(to, to, inner); };
    if (auto *argument = dyn_cast<VAArgExpr>(slot))
      slot = callFor(argument);
    if (auto *call = dyn_cast<CallExpr>(slot)) {
      slot = CallExpr::Create(context, wrap(call->getCallee()), {call->getArgs(), call->getNumArgs()}, call->getType(),
                              call->getValueKind(), to, FPOptionsOverride());
    } else if (auto *subscript = dyn_cast<ArraySubscriptExpr>(slot)) {
      if (subscript->getLHS()->getType()->isPointerType())
        subscript->setLHS(wrap(subscript->getLHS()));
    } else if (auto *old = dyn_cast<CompoundStmt>(slot)) {
      slot = block({old->body_begin(), old->body_end()}, old->getLBracLoc(), to);
    } else if (auto *atomic = dyn_cast<AtomicExpr>(slot)) {
      slot = new (context) AtomicExpr(to, {atomic->getSubExprs(), atomic->getNumSubExprs()}, atomic->getType(),
                                      atomic->getOp(), to);
    } else if (auto *literal = dyn_cast<CompoundLiteralExpr>(slot)) {
      literal->setLParenLoc(to);
      if (auto *list = dyn_cast<InitListExpr>(literal->getInitializer()))
        (list->getSyntacticForm() ? list->getSyntacticForm() : list)->setLBraceLoc(to);
    }
#define MOVE(Class, setter)                                                                                            \
  else if (auto *syntax = dyn_cast<Class>(slot)) syntax->setter(to);
    MOVE(DeclRefExpr, setLocation)
    MOVE(MemberExpr, setMemberLoc)
    MOVE(UnaryOperator, setOperatorLoc)
    MOVE(BinaryOperator, setOperatorLoc)
    MOVE(DeclStmt, setStartLoc)
    MOVE(ReturnStmt, setReturnLoc)
    MOVE(GotoStmt, setGotoLoc)
    MOVE(IndirectGotoStmt, setGotoLoc)
    MOVE(ForStmt, setForLoc)
    MOVE(WhileStmt, setWhileLoc)
    MOVE(DoStmt, setDoLoc)
    MOVE(LabelStmt, setIdentLoc)
    MOVE(AsmStmt, setAsmLoc)
#if CLANG_VERSION_MAJOR >= 22
    MOVE(LoopControlStmt, setKwLoc)
#else
    MOVE(BreakStmt, setBreakLoc)
    MOVE(ContinueStmt, setContinueLoc)
#endif
#undef MOVE
    auto *exit = dyn_cast<ReturnStmt>(slot);
    bool storesResult = exit && exit->getRetValue() && exit->getRetValue()->getType()->isScalarType();
    if (isa<ReturnStmt, BreakStmt, ContinueStmt, GotoStmt>(slot) && !storesResult)
      slot = block({jumpMarker(to), slot}, to, to);
  }

  CompoundStmt *block(ArrayRef<Stmt *> body, SourceLocation begin, SourceLocation end) {
    return CompoundStmt::Create(context, body, FPOptionsOverride(), begin, end);
  }

  Expr *convert(Expr *from, CastKind kind, QualType type) {
    return ImplicitCastExpr::Create(context, type, kind, from, nullptr, VK_PRValue, FPOptionsOverride());
  }

  Expr *unary(UnaryOperatorKind op, Expr *operand, QualType type, SourceLocation at) {
    return UnaryOperator::Create(context, operand, op, type, op == UO_Deref ? VK_LValue : VK_PRValue, OK_Ordinary, at,
                                 false, FPOptionsOverride());
  }

  // A jump out of a scope may leave no instruction of its own. This one stands in: a load from NULL.
  Expr *jumpMarker(SourceLocation at) {
    Expr *zero = IntegerLiteral::Create(context, llvm::APInt(context.getIntWidth(context.IntTy), 0), context.IntTy, at);
    Expr *null = convert(zero, CK_NullToPointer, context.getPointerType(context.CharTy));
    return convert(unary(UO_Deref, null, context.CharTy, at), CK_LValueToRValue, context.CharTy);
  }

  // Declares a variable ahead of all else in `scope`. Its lifetime markers show every way in and out.
  Stmt *withScopeVariable(Stmt *scope, SourceLocation at) {
    auto *variable = VarDecl::Create(context, tree.bodies.front().first, at, at, &context.Idents.get("scope"),
                                     context.CharTy, nullptr, SC_None);
    variable->addAttr(AnnotateAttr::CreateImplicit(context, "", nullptr, 0));
    llvm::SmallVector<Stmt *> body{new (context) DeclStmt(DeclGroupRef(variable), at, at)};
    if (auto *old = dyn_cast<CompoundStmt>(scope))
      body.append(old->body_begin(), old->body_end());
    else
      body.push_back(scope);
    return block(body, at, at);
  }

  // Clang would spell out the target's walk over saved registers, which no analysis can follow.
  Expr *callFor(VAArgExpr *argument) {
    SourceLocation at = argument->getBeginLoc();
    QualType result = argument->getType(), type = context.getFunctionNoProtoType(result);
    auto *function = FunctionDecl::Create(context, context.getTranslationUnitDecl(), at, at,
                                          &context.Idents.get(SMG_VA_ARG), type, nullptr, SC_Extern, false, false, false);
    Expr *name = new (context) DeclRefExpr(context, function, false, type, VK_PRValue, at);
    Expr *list = argument->getSubExpr();
    if (list->isLValue())
      list = unary(UO_AddrOf, list, context.getPointerType(list->getType()), at);
    return CallExpr::Create(context, convert(name, CK_FunctionToPointerDecay, context.getPointerType(type)), list,
                            result, VK_PRValue, at, FPOptionsOverride());
  }

  SmgTree &tree;
  ASTContext &context;
  SourceLocation start;
};
