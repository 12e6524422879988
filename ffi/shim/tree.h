// Ties generated code to the syntax tree.
//
// A debug location names only the start of the outermost macro, which says little inside `list_for_each`. So before
// code generation each piece of syntax becomes a node in a table and is moved to its own line of a blank file. An
// instruction's line then names its node, with the true range, type and member.
#pragma once
#include "shim.h"
#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/Expr.h>
#include <clang/AST/GlobalDecl.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Basic/Version.h>
#include <clang/CodeGen/ModuleBuilder.h>

using namespace clang;

inline SmgText text(StringRef string) { return {string.data(), string.size()}; }

inline SmgText nameOf(const NamedDecl *decl) { return decl->getIdentifier() ? text(decl->getName()) : SmgText{}; }

inline SmgTypeRef typeRef(QualType type) {
  if (type.isNull())
    return nullptr;
  return reinterpret_cast<SmgTypeRef>(type.getAtomicUnqualifiedType().getCanonicalType().getTypePtr());
}

inline bool isInMainFile(PresumedLoc place) {
  return place.isValid() && (place.getIncludeLoc().isInvalid() || StringRef(place.getFilename()).ends_with(".c"));
}

struct SmgTree {
  ASTContext &context;
  CodeGenerator &generator;
  uint32_t maxDepth;
  std::vector<SmgNode> nodes{SmgNode{}};
  llvm::DenseMap<const Decl *, StringRef> deallocators{};
  SourceLocation tooDeep{};

  // Describes `decl` and everything that it refers to.
  void require(Decl *decl) {
    reach(decl);
    while (!pending.empty()) {
      Decl *next = pending.pop_back_val();
      if (auto *function = dyn_cast<FunctionDecl>(next))
        describe(function);
      else
        describe(cast<VarDecl>(next));
    }
  }

  // Moves the syntax to the blank file. The ranges in the tree mean nothing afterwards.
  void relocate() {
    SourceManager &sources = context.getSourceManager();
    std::string lines(nodes.size() + 2, '\n');
    SourceLocation start = sources.getLocForStartOfFile(
        sources.createFileID(llvm::MemoryBuffer::getMemBufferCopy(lines, "<nodes>")));
    sources.AddLineNote(start, SMG_FIRST_NODE_LINE, -1, false, false, SrcMgr::C_User);
    for (auto [slot, node] : statements)
      move(*slot, start.getLocWithOffset(node + 1));
    for (auto [variable, node] : variables)
      variable->setLocation(start.getLocWithOffset(node + 1));
    for (auto &[function, body] : bodies)
      function->setBody(*body);
  }

  llvm::DenseSet<const Decl *> reached{};
  llvm::SmallVector<Decl *> pending{};
  // Children come before their parents, which may be copied when they move.
  std::vector<std::pair<Stmt **, uint32_t>> statements{};
  std::vector<std::pair<VarDecl *, uint32_t>> variables{};
  std::vector<std::pair<FunctionDecl *, Stmt **>> bodies{};
  uint32_t scope = 0, scopeCount = 0, depth = 0;

private:
  void reach(Decl *decl) {
    auto *variable = dyn_cast<VarDecl>(decl);
    bool isSymbol = variable ? variable->hasGlobalStorage() && !variable->isStaticLocal() : isa<FunctionDecl>(decl);
    if (isSymbol && reached.insert(decl->getCanonicalDecl()).second)
      pending.push_back(decl);
  }

  void reachAliasee(const Decl *decl) {
    if (auto *alias = decl->getAttr<AliasAttr>())
      for (NamedDecl *target : context.getTranslationUnitDecl()->lookup(&context.Idents.get(alias->getAliasee())))
        reach(target);
  }

  static SmgRange encode(SourceRange range) {
    return {range.getBegin().getRawEncoding(), range.getEnd().getRawEncoding()};
  }

  static SmgNode make(SmgNodeKind kind, SourceRange range, QualType type = {}, SmgText name = {}) {
    SmgNode node{};
    node.kind = kind;
    node.range = node.outer_range = encode(range);
    node.type = typeRef(type);
    node.name = name;
    return node;
  }

  uint32_t add(const SmgNode &node) {
    nodes.push_back(node);
    return nodes.size() - 1;
  }

  void attribute(bool isPresent, StringRef name, StringRef argument = {}, uint32_t parameter = 0) {
    SmgNode node = make(SmgAttribute, {}, {}, text(name));
    node.symbol = text(argument);
    node.index = parameter;
    if (isPresent)
      add(node);
  }

  void describeAttributes(const FunctionDecl *function) {
    attribute(function->isNoReturn(), "noreturn");
    attribute(function->hasAttr<ReturnsTwiceAttr>(), "returns_twice");
    attribute(function->hasAttr<ReturnsNonNullAttr>(), "returns_nonnull");
    attribute(function->hasAttr<PureAttr>() || function->hasAttr<ConstAttr>(), "pure");
    attribute(function->hasAttr<RestrictAttr>(), "malloc");
    attribute(function->hasAttr<ConstructorAttr>(), "constructor");
    attribute(function->hasAttr<DestructorAttr>(), "destructor");
    StringRef deallocator = deallocators.lookup(function->getCanonicalDecl());
    attribute(!deallocator.empty(), "deallocator", deallocator);
    if (auto *size = function->getAttr<AllocSizeAttr>())
      for (ParamIdx factor : {size->getElemSizeParam(), size->getNumElemsParam()})
        if (factor.isValid())
          attribute(true, "alloc_size", {}, factor.getASTIndex());
    for (auto *ownership : function->specific_attrs<OwnershipAttr>()) {
      StringRef family = ownership->getModule()->getName();
      auto kind = ownership->getOwnKind();
      attribute(kind == OwnershipAttr::Returns, "ownership_returns", family);
      for (ParamIdx parameter : ownership->args())
        attribute(kind != OwnershipAttr::Returns, kind == OwnershipAttr::Takes ? "ownership_takes" : "ownership_holds",
                  family, parameter.getASTIndex());
    }
  }

  void describe(FunctionDecl *any) {
    FunctionDecl *latest = any->getMostRecentDecl(), *function = latest;
    for (FunctionDecl *other = latest; other && !function->doesThisDeclarationHaveABody();
         other = other->getPreviousDecl())
      if (other->doesThisDeclarationHaveABody())
        function = other;
    SmgNode node = make(SmgFunction, function->getLocation(), function->getReturnType(), nameOf(function));
    node.symbol = text(generator.GetMangledName(function));
    node.flag = function->doesThisDeclarationHaveABody();
    node.first = nodes.size();
    for (ParmVarDecl *parameter : function->parameters()) {
      SmgNode detail = make(SmgParameter, parameter->getLocation(), parameter->getType(), nameOf(parameter));
      detail.index = nodes.size() - node.first;
      detail.flag = parameter->hasAttr<NonNullAttr>();
      for (auto *nonnull : latest->specific_attrs<NonNullAttr>())
        detail.flag |= parameter->getType()->isPointerType() && nonnull->isNonNull(detail.index);
      add(detail);
    }
    describeAttributes(latest);
    node.second = nodes.size();
    add(node);
    reachAliasee(latest);
    if (!node.flag)
      return;
    function->dropAttr<NoDebugAttr>();
    for (ParmVarDecl *parameter : function->parameters())
      describeLocal(parameter);
    bodies.emplace_back(function, new (context) Stmt *(function->getBody()));
    walk(*bodies.back().second);
  }

  void describe(VarDecl *any) {
    VarDecl *variable = any->getDefinition();
    if (!variable)
      variable = any->getActingDefinition() ? any->getActingDefinition() : any->getMostRecentDecl();
    SmgNode node = make(SmgVariable, variable->getLocation(), variable->getType(), nameOf(variable));
    node.symbol = text(generator.GetMangledName(variable));
    add(node);
    reachAliasee(variable);
    // An initialiser makes no instructions, and may be huge: it gets no nodes.
    llvm::SmallVector<Stmt *> parts{variable->getInit()};
    while (!parts.empty()) {
      Stmt *part = parts.pop_back_val();
      if (auto *name = dyn_cast_or_null<DeclRefExpr>(part))
        reach(name->getDecl());
      else if (part)
        parts.append(part->child_begin(), part->child_end());
    }
  }

  void describeLocal(VarDecl *variable) {
    SourceLocation place = variable->getLocation();
    SourceRange range(place, variable->hasLocalStorage() && variable->hasInit() ? variable->getEndLoc() : place);
    SmgNode node = make(SmgVariable, range, variable->getType(), nameOf(variable));
    node.index = scope;
    node.flag = place.isMacroID();
    uint32_t id = add(node);
    if (variable->isStaticLocal()) {
      // Its symbol will end in the number of its node.
      variable->setDeclName(&context.Idents.get("#" + std::to_string(id)));
    } else if (variable->hasLocalStorage()) {
      // This yields a call of `llvm.var.annotation` with the variable's address and line.
      variable->addAttr(AnnotateAttr::CreateImplicit(context, "", nullptr, 0));
      variables.emplace_back(variable, id);
    }
    if (auto *cleanup = variable->getAttr<CleanupAttr>())
      reach(cleanup->getFunctionDecl());
  }

  static Expr *chosenBranch(Stmt *statement) {
    if (auto *selection = dyn_cast<GenericSelectionExpr>(statement))
      return selection->getResultExpr();
    auto *choice = dyn_cast<ChooseExpr>(statement);
    return choice ? choice->getChosenSubExpr() : nullptr;
  }

  // Returns the node for the value of the statement in `slot`.
  uint32_t walk(Stmt *&slot) {
    Stmt *statement = slot;
    if (!statement || tooDeep.isValid())
      return 0;
    if (depth > maxDepth) {
      auto *expression = dyn_cast<Expr>(statement);
      tooDeep = expression ? expression->getExprLoc() : statement->getBeginLoc();
      return 0;
    }
    uint32_t outerScope = scope, children[2] = {}, last = 0, count = 0;
    if (isa<CompoundStmt, ForStmt>(statement))
      scope = ++scopeCount;
    if (auto *declarations = dyn_cast<DeclStmt>(statement))
      for (Decl *decl : declarations->decls())
        if (auto *variable = dyn_cast<VarDecl>(decl))
          describeLocal(variable);
    Expr *chosen = chosenBranch(statement);
    ++depth;
    for (Stmt *&child : statement->children()) {
      if (chosen && child != chosen)
        continue;
      last = walk(child);
      if (count < 2)
        children[count++] = last;
    }
    --depth;
    scope = outerScope;

    auto *expression = dyn_cast<Expr>(statement);
    if (chosen || isa<ParenExpr, CastExpr, StmtExpr, ConstantExpr>(statement)) {
      if (last && !isa<ImplicitCastExpr>(statement))
        nodes[last].outer_range = encode(statement->getSourceRange());
      if (last && expression->getType()->isPointerType() && !expression->getType()->isVoidPointerType())
        nodes[last].outer_type = typeRef(expression->getType());
      return last;
    }
    SmgNode node = expression ? describeExpression(expression) : describeStatement(statement);
    node.first = children[0];
    node.second = children[1];
    uint32_t id = add(node);
    statements.emplace_back(&slot, id);
    return isa<CompoundStmt>(statement) ? last : id;
  }

  SmgNode describeExpression(Expr *expression) {
    SmgNode node = make(SmgOther, expression->getSourceRange(), expression->getType());
    if (auto *name = dyn_cast<DeclRefExpr>(expression)) {
      node.kind = SmgName;
      node.name = originalName(name->getDecl());
      node.flag = name->getDecl()->getLocation().isMacroID() && name->getDecl()->getParentFunctionOrMethod();
      reach(name->getDecl());
    } else if (auto *integer = dyn_cast<IntegerLiteral>(expression)) {
      node.kind = integer->getValue().isIntN(32) ? SmgInteger : SmgOther;
      node.index = integer->getValue().getLimitedValue();
    } else if (auto *member = dyn_cast<MemberExpr>(expression)) {
      if (auto *field = dyn_cast<FieldDecl>(member->getMemberDecl())) {
        QualType base = member->getBase()->getType();
        node.kind = SmgMember;
        node.name = nameOf(field);
        node.flag = member->isArrow();
        node.record = typeRef(member->isArrow() ? base->getPointeeType() : base);
        node.index = field->getFieldIndex();
      }
    } else if (auto *subscript = dyn_cast<ArraySubscriptExpr>(expression)) {
      node.kind = SmgSubscript;
      node.flag = subscript->getLHS()->IgnoreParenImpCasts()->getType()->isArrayType();
    } else if (isa<CallExpr>(expression)) {
      node.kind = SmgCall;
    } else if (auto *unary = dyn_cast<UnaryOperator>(expression)) {
      auto op = unary->getOpcode();
      node.kind = op == UO_Deref ? SmgDeref : op == UO_AddrOf ? SmgAddressOf : op == UO_LNot ? SmgTest : SmgOther;
      if (unary->isIncrementDecrementOp())
        node.kind = SmgUpdate;
    } else if (auto *binary = dyn_cast<BinaryOperator>(expression)) {
      node.name = text(binary->getOpcodeStr());
      node.kind = binary->isComparisonOp() || binary->isLogicalOp() ? SmgTest : SmgBinary;
      if (binary->isAssignmentOp())
        node.kind = binary->isCompoundAssignmentOp() ? SmgUpdate : SmgAssign;
    }
    return node;
  }

  // The name of a declaration, also of a static local that `describeLocal` has renamed.
  SmgText originalName(const NamedDecl *decl) {
    SmgText name = nameOf(decl);
    StringRef number(name.data, name.size);
    uint32_t id;
    return number.consume_front("#") && !number.getAsInteger(10, id) ? nodes[id].name : name;
  }

  static SmgNode describeStatement(Stmt *statement) {
    if (auto *block = dyn_cast<CompoundStmt>(statement))
      return make(SmgOther, block->getRBracLoc());
    if (auto *loop = dyn_cast<ForStmt>(statement))
      return make(SmgOther, {loop->getForLoc(), loop->getRParenLoc()});
    if (auto *loop = dyn_cast<WhileStmt>(statement))
      return make(SmgOther, {loop->getWhileLoc(), loop->getRParenLoc()});
    if (isa<ReturnStmt>(statement))
      return make(SmgReturn, statement->getSourceRange());
    if (isa<BreakStmt, ContinueStmt, GotoStmt, IndirectGotoStmt>(statement))
      return make(SmgJump, statement->getSourceRange());
    return make(SmgOther, isa<AsmStmt, DeclStmt>(statement) ? statement->getSourceRange() : statement->getBeginLoc());
  }

  // Sets the location that code generation gives to the instructions of the statement in `slot`.
  void move(Stmt *&slot, SourceLocation to) {
    // Calls and subscripts take their location from their first operand, and some expressions have no setter.
    auto wrap = [&](Expr *inner) { return new (context) ParenExpr(to, to, inner); };
    if (auto *call = dyn_cast<CallExpr>(slot)) {
      call->setCallee(wrap(call->getCallee()));
#if CLANG_VERSION_MAJOR >= 21
      call->updateTrailingSourceLoc();
#endif
    } else if (auto *subscript = dyn_cast<ArraySubscriptExpr>(slot)) {
      if (subscript->getLHS()->getType()->isPointerType())
        subscript->setLHS(wrap(subscript->getLHS()));
    } else if (auto *block = dyn_cast<CompoundStmt>(slot)) {
      slot = CompoundStmt::Create(context, {block->body_begin(), block->body_end()},
                                  block->hasStoredFPFeatures() ? block->getStoredFPFeatures() : FPOptionsOverride(),
                                  block->getLBracLoc(), to);
    } else if (auto *atomic = dyn_cast<AtomicExpr>(slot)) {
      slot = new (context) AtomicExpr(to, {atomic->getSubExprs(), atomic->getNumSubExprs()}, atomic->getType(),
                                      atomic->getOp(), to);
    }
#define MOVE(Class, setter)                                                                                            \
  else if (auto *syntax = dyn_cast<Class>(slot)) syntax->setter(to);
    MOVE(DeclRefExpr, setLocation)
    MOVE(MemberExpr, setMemberLoc)
    MOVE(UnaryOperator, setOperatorLoc)
    MOVE(BinaryOperator, setOperatorLoc)
    MOVE(CompoundLiteralExpr, setLParenLoc)
    MOVE(VAArgExpr, setBuiltinLoc)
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
    if (exit ? !exit->getRetValue() : isa<BreakStmt, ContinueStmt, GotoStmt>(slot))
      slot = CompoundStmt::Create(context, {marker(to), slot}, FPOptionsOverride(), to, to);
  }

  // A jump out of a scope may leave no instruction of its own. This one stands in: a load from NULL.
  Expr *marker(SourceLocation at) {
    auto convert = [&](QualType type, CastKind kind, Expr *from) {
      return ImplicitCastExpr::Create(context, type, kind, from, nullptr, VK_PRValue, FPOptionsOverride());
    };
    Expr *zero = IntegerLiteral::Create(context, llvm::APInt(context.getIntWidth(context.IntTy), 0), context.IntTy, at);
    Expr *null = convert(context.getPointerType(context.CharTy), CK_NullToPointer, zero);
    return convert(context.CharTy, CK_LValueToRValue,
                   UnaryOperator::Create(context, null, UO_Deref, context.CharTy, VK_LValue, OK_Ordinary, at, false,
                                         FPOptionsOverride()));
  }
};
