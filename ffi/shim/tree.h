// Describes the syntax that code is generated for, as a table of nodes.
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

  llvm::DenseSet<const Decl *> reached{};
  llvm::SmallVector<Decl *> pending{};
  // Children come before their parents, which may be copied when they move.
  struct Statement {
    Stmt **slot;
    uint32_t node;
    uint32_t scopeNode; // if it is a scope with an object whose life clang may not mark
  };
  std::vector<Statement> statements{};
  std::vector<std::pair<VarDecl *, uint32_t>> variables{};
  std::vector<std::pair<FunctionDecl *, Stmt **>> bodies{};
  struct Scope {
    uint32_t number;
    bool hasVariable, hasLiteral;
  } scope{};
  uint32_t scopeCount = 0, labelCount = 0, depth = 0;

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
#if CLANG_VERSION_MAJOR >= 21
    for (auto *allocator : function->specific_attrs<RestrictAttr>())
      if (Expr *argument = allocator->getDeallocator())
        if (auto *name = dyn_cast<DeclRefExpr>(argument->IgnoreParenCasts()))
          deallocator = name->getDecl()->getName();
#endif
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
    node.index = scope.number;
    node.flag = place.isMacroID();
    uint32_t id = add(node);
    if (variable->isStaticLocal()) {
      // Its symbol will end in the number of its node.
      variable->setDeclName(&context.Idents.get("#" + std::to_string(id)));
    } else if (variable->hasLocalStorage()) {
      // This yields a call of `llvm.var.annotation` with the variable's address and line.
      variable->addAttr(AnnotateAttr::CreateImplicit(context, "", nullptr, 0));
      variables.emplace_back(variable, id);
      scope.hasVariable = true;
    }
    if (auto *cleanup = variable->getAttr<CleanupAttr>())
      reach(cleanup->getFunctionDecl());
  }

  // The body of a `switch` is entered by jumps, so it counts as part of the statement.
  bool opensScope(const Stmt *statement, const Stmt *parent) const {
    if (isa<CompoundStmt>(statement))
      return !isa_and_nonnull<SwitchStmt>(parent);
    return isa<SwitchStmt>(statement) ||
           (context.getLangOpts().C99 && isa<IfStmt, ForStmt, WhileStmt, DoStmt>(statement));
  }

  static Expr *chosenBranch(Stmt *statement) {
    if (auto *selection = dyn_cast<GenericSelectionExpr>(statement))
      return selection->getResultExpr();
    auto *choice = dyn_cast<ChooseExpr>(statement);
    return choice ? choice->getChosenSubExpr() : nullptr;
  }

  // Returns the node for the value of the statement in `slot`. Parentheses do not count as a `parent`.
  uint32_t walk(Stmt *&slot, const Stmt *parent = nullptr) {
    Stmt *statement = slot;
    if (!statement || tooDeep.isValid())
      return 0;
    if (depth > maxDepth) {
      auto *expression = dyn_cast<Expr>(statement);
      tooDeep = expression ? expression->getExprLoc() : statement->getBeginLoc();
      return 0;
    }
    uint32_t children[2] = {}, last = 0, count = 0, labelsBefore = labelCount;
    labelCount += isa<LabelStmt, SwitchCase>(statement);
    bool isScope = opensScope(statement, parent);
    Scope outerScope = isScope ? std::exchange(scope, {++scopeCount, false, false}) : Scope{};
    if (auto *declarations = dyn_cast<DeclStmt>(statement))
      for (Decl *decl : declarations->decls())
        if (auto *variable = dyn_cast<VarDecl>(decl))
          describeLocal(variable);
    Expr *chosen = chosenBranch(statement);
    ++depth;
    for (Stmt *&child : statement->children()) {
      if (chosen && child != chosen)
        continue;
      last = walk(child, isa<ParenExpr>(statement) || chosen ? parent : statement);
      if (count < 2)
        children[count++] = last;
    }
    --depth;
    uint32_t scopeNode = 0;
    if (isScope) {
      // Clang marks the life of no compound literal, and of no variable that a jump may pass or repeat.
      if (parent && (scope.hasLiteral || (scope.hasVariable && labelCount > labelsBefore))) {
        scopeNode = add(make(SmgScope, statement->getEndLoc()));
        nodes[scopeNode].index = scope.number;
      }
      scope = outerScope;
    }

    auto *expression = dyn_cast<Expr>(statement);
    if (chosen || isa<ParenExpr, CastExpr, StmtExpr, ConstantExpr>(statement)) {
      if (last && !isa<ImplicitCastExpr>(statement))
        nodes[last].outer_range = encode(statement->getSourceRange());
      if (last && expression->getType()->isPointerType() && !expression->getType()->isVoidPointerType())
        nodes[last].outer_type = typeRef(expression->getType());
      return last;
    }
    SmgNode node = expression ? describeExpression(expression) : describeStatement(statement);
    auto *use = dyn_cast_or_null<CastExpr>(parent);
    if (isa<CompoundLiteralExpr>(statement) && !(use && use->getCastKind() == CK_LValueToRValue)) {
      node.kind = SmgLiteral;
      node.index = scope.number;
      scope.hasLiteral = true;
    }
    node.first = children[0];
    node.second = children[1];
    uint32_t id = add(node);
    statements.push_back({&slot, id, scopeNode});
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
};
