// Answers questions about places and types.
#pragma once
#include "tree.h"
#include <clang/AST/RecordLayout.h>
#include <clang/Lex/Lexer.h>

inline SourceRange decode(SmgRange range) {
  return {SourceLocation::getFromRawEncoding(range.begin), SourceLocation::getFromRawEncoding(range.end)};
}

inline const Type *decode(SmgTypeRef type) { return reinterpret_cast<const Type *>(type); }

SmgPlace smg_place(const SmgUnit *unit, SmgRange encoded) {
  ASTContext &context = unit->tree->context;
  SourceManager &sources = context.getSourceManager();
  CharSourceRange range = sources.getExpansionRange(decode(encoded));
  PresumedLoc begin = sources.getPresumedLoc(range.getBegin()), end = sources.getPresumedLoc(range.getEnd());
  if (begin.isInvalid())
    return {};
  if (end.isInvalid() || StringRef(end.getFilename()) != begin.getFilename() ||
      std::pair(end.getLine(), end.getColumn()) < std::pair(begin.getLine(), begin.getColumn())) {
    end = begin;
    range.setEnd(range.getBegin());
  }
  unsigned length = Lexer::MeasureTokenLength(range.getEnd(), sources, context.getLangOpts());
  return {text(begin.getFilename()), isInMainFile(begin), sources.isInSystemHeader(range.getBegin()),
          begin.getLine(),           begin.getColumn(),   end.getLine(),
          end.getColumn() + length};
}

SmgText smg_macro_text(const SmgUnit *unit, SmgRange encoded) {
  ASTContext &context = unit->tree->context;
  SourceRange range = decode(encoded);
  if (!range.getBegin().isMacroID())
    return {};
  return text(
      Lexer::getSourceText(CharSourceRange::getTokenRange(range), context.getSourceManager(), context.getLangOpts()));
}

SmgType smg_type(const SmgUnit *unit, SmgTypeRef ref) {
  ASTContext &context = unit->tree->context;
  const Type *type = decode(ref);
  SmgType result{SmgOtherType, false, false, -1, -1, nullptr, {}};
  if (type->isObjectType() && !type->isIncompleteType() && !type->isPlaceholderType() && type->isConstantSizeType())
    result.bytes = context.getTypeSizeInChars(type).getQuantity();
  if (type->isVoidType()) {
    result.kind = SmgVoidType;
  } else if (type->isIntegerType()) {
    result.kind = type->isBooleanType() ? SmgBoolType : SmgIntType;
    result.flag = type->isSignedIntegerOrEnumerationType();
  } else if (type->isPointerType()) {
    result.kind = SmgPointerType;
    result.inner = typeRef(type->getPointeeType());
    result.flag = type->getPointeeType().isConstQualified();
  } else if (auto *array = dyn_cast<ArrayType>(type)) {
    result.kind = SmgArrayType;
    result.inner = typeRef(array->getElementType());
    if (auto *constant = dyn_cast<ConstantArrayType>(array))
      result.count = constant->getSize().getZExtValue();
  } else if (type->isFunctionType()) {
    result.kind = SmgFunctionType;
  } else if (const RecordDecl *record = type->getAsRecordDecl()) {
    result.kind = SmgRecordType;
    result.flag = record->isUnion();
    result.is_tag = record->getIdentifier();
    const TypedefNameDecl *alias = record->getTypedefNameForAnonDecl();
    result.name = alias ? nameOf(alias) : nameOf(record);
    if (result.bytes >= 0)
      result.count = std::distance(record->field_begin(), record->field_end());
  }
  return result;
}

void smg_fields(const SmgUnit *unit, SmgTypeRef ref, SmgField *fields) {
  const RecordDecl *record = decode(ref)->getAsRecordDecl();
  const ASTRecordLayout &layout = unit->tree->context.getASTRecordLayout(record);
  for (const FieldDecl *field : record->fields())
    *fields++ = {nameOf(field), layout.getFieldOffset(field->getFieldIndex()) / 8, typeRef(field->getType())};
}
