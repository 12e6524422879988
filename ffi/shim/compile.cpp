// Runs clang's parser and code generator. One translation unit, because clang's headers are slow to compile.
#include "guard.h"
#include "queries.h"
#include "relocate.h"
#include <clang/AST/ASTConsumer.h>
#include <clang/Basic/DiagnosticSema.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendAction.h>
#include <clang/Frontend/Utils.h>
#include <clang/Lex/PreprocessorOptions.h>
#include <llvm/IR/LLVMContext.h>
#include <llvm/IR/Module.h>
#if CLANG_VERSION_MAJOR >= 22
#include <clang/Driver/CreateInvocationFromArgs.h>
#endif

namespace {

// Passes errors on, except those about code that gcc accepts and that clang recovers from.
struct Errors : DiagnosticConsumer {
  const SmgRequest &request;
  unsigned count = 0;
  // From a `malloc(deallocator)` attribute in the declaration being parsed, which clang before 21 rejects.
  std::vector<StringRef> deallocatorNames;

  explicit Errors(const SmgRequest &request) : request(request) {}

  void HandleDiagnostic(DiagnosticsEngine::Level level, const Diagnostic &diagnostic) override {
    if (level < DiagnosticsEngine::Error)
      return;
    llvm::SmallString<128> message;
    diagnostic.FormatDiagnostic(message);
    bool isPlaced = diagnostic.hasSourceManager() && diagnostic.getLocation().isValid();
    if (isPlaced && diagnostic.getID() == diag::err_attribute_wrong_number_arguments && message.str().contains("malloc"))
      return noteDeallocator(diagnostic.getSourceManager(), diagnostic.getLocation());
    if (diagnostic.getID() == diag::err_attribute_missing_on_first_decl ||
        (diagnostic.getID() == diag::err_conflicting_types && message.str().contains("'__builtin_")))
      return;
    std::string line;
    llvm::raw_string_ostream out(line);
    if (isPlaced)
      if (PresumedLoc place = diagnostic.getSourceManager().getPresumedLoc(diagnostic.getLocation()); place.isValid())
        out << place.getFilename() << ':' << place.getLine() << ':' << place.getColumn() << ": ";
    out << "error: " << message;
    if (++count <= 20)
      request.on_error(request.context, text(line));
  }

  // The name may be a macro's parameter, so the argument of each macro around the attribute is noted too.
  void noteDeallocator(const SourceManager &sources, SourceLocation place) {
    while (true) {
      StringRef rest = StringRef(sources.getCharacterData(sources.getSpellingLoc(place))).split('(').second.ltrim();
      deallocatorNames.push_back(rest.take_while([](char c) { return isAsciiIdentifierContinue(c); }));
      if (!place.isMacroID())
        return;
      place = sources.getImmediateExpansionRange(place).getBegin();
    }
  }
};

// Collects the declarations, and generates code once all are known.
class Consumer : public ASTConsumer {
public:
  Consumer(CompilerInstance &compiler, Errors &errors) : compiler(compiler), errors(errors) {}

  bool HandleTopLevelDecl(DeclGroupRef group) override {
    for (Decl *decl : group) {
      if (isa<FunctionDecl, VarDecl>(decl) && !decl->isInvalidDecl())
        decls.push_back(decl);
      ASTContext &context = decl->getASTContext();
      auto isFunction = [&](StringRef name) {
        return name.starts_with("__builtin_") ||
               !context.getTranslationUnitDecl()->lookup(&context.Idents.get(name)).empty();
      };
      auto names = std::exchange(errors.deallocatorNames, {});
      if (auto name = llvm::find_if(names, isFunction); name != names.end())
        deallocators[decl->getCanonicalDecl()] = *name;
    }
    return errors.count < 20;
  }

  void CompleteTentativeDefinition(VarDecl *variable) override { tentative.push_back(variable); }

  // The C library's inline and fortified versions of its functions would hide the calls that the analysis knows.
  bool shouldSkipFunctionBody(Decl *decl) override {
    auto *function = dyn_cast<FunctionDecl>(decl);
    return function && function->hasAttr<GNUInlineAttr>() && function->getStorageClass() == SC_Extern &&
           (function->getBuiltinID() || compiler.getSourceManager().isInSystemHeader(function->getLocation()));
  }

  void HandleTranslationUnit(ASTContext &context) override {
    if (errors.count)
      return;
    DiagnosticsEngine &diagnostics = compiler.getDiagnostics();
    diagnostics.Reset(/*soft=*/true);
    CodeGenOptions options = prepareOptions();
    llvm::LLVMContext llvmContext;
    llvmContext.setDiscardValueNames(true);
    std::unique_ptr<CodeGenerator> generator(CreateLLVMCodeGen(diagnostics, "unit", &compiler.getVirtualFileSystem(),
                                                               compiler.getHeaderSearchOpts(),
                                                               compiler.getPreprocessorOpts(), options, llvmContext));
    generator->Initialize(context);

    SmgTree tree{context, *generator, errors.request.max_depth};
    tree.deallocators = std::move(deallocators);
    std::vector<FunctionDecl *> own;
    for (Decl *decl : decls) {
      auto *function = dyn_cast<FunctionDecl>(decl);
      bool isOwn = function && function->doesThisDeclarationHaveABody() &&
                   isInMainFile(context.getSourceManager().getPresumedLoc(function->getLocation()));
      if (isOwn)
        own.push_back(function);
      if (isOwn || decl->hasAttr<AliasAttr>() || context.DeclMustBeEmitted(decl))
        tree.require(decl);
    }
    if (tree.tooDeep.isValid()) {
      diagnostics.Report(tree.tooDeep,
                         diagnostics.getCustomDiagID(DiagnosticsEngine::Error, "the code is nested too deeply"));
      return;
    }
    Relocation(tree).apply();

    for (Decl *decl : decls)
      generator->HandleTopLevelDecl(DeclGroupRef(decl));
    for (VarDecl *variable : tentative)
      generator->CompleteTentativeDefinition(variable);
    // Taking its address forces an unused function out.
    for (FunctionDecl *function : own)
      generator->GetAddrOfGlobal(function, /*isForDefinition=*/false);
    generator->HandleTranslationUnit(context);
    if (errors.count || !generator->GetModule())
      return;
    SmgUnit unit{llvm::wrap(generator->GetModule()), tree.nodes.data(), tree.nodes.size(), &tree};
    errors.request.on_unit(errors.request.context, &unit);
  }

private:
  // The user's options have set the predefined macros by now. None of their instrumentation is wanted.
  CodeGenOptions prepareOptions() {
    LangOptions &language = compiler.getLangOpts();
    language.Sanitize.clear();
    language.Exceptions = false;
    // Otherwise a returned local lives in the result's slot, which other returns write after its scope has ended.
    language.ElideConstructors = false;
    language.setTrivialAutoVarInit(LangOptions::TrivialAutoVarInitKind::Uninitialized);
    CodeGenOptions options;
    options.OptimizationLevel = 1; // for lifetime markers; no pass runs
    options.RelaxedAliasing = true;
    options.setDebugInfo(llvm::codegenoptions::LocTrackingOnly);
    return options;
  }

  CompilerInstance &compiler;
  Errors &errors;
  std::vector<Decl *> decls;
  std::vector<VarDecl *> tentative;
  llvm::DenseMap<const Decl *, StringRef> deallocators;
};

struct Action : ASTFrontendAction {
  Errors &errors;
  std::jmp_buf &escape;

  Action(Errors &errors, std::jmp_buf &escape) : errors(errors), escape(escape) {}

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &compiler, StringRef) override {
    Preprocessor &preprocessor = compiler.getPreprocessor();
    preprocessor.setTokenWatcher(Guard(preprocessor, errors.request, escape));
    preprocessor.setPreprocessToken(true);
    if (errors.request.refuses_openmp)
      preprocessor.getIdentifierInfo("omp")->setIsPoisoned();
    return std::make_unique<Consumer>(compiler, errors);
  }
};

// Turns off all that prints, writes or outlives the call.
void confine(CompilerInvocation &invocation) {
  invocation.getDependencyOutputOpts() = DependencyOutputOptions();
  invocation.getHeaderSearchOpts().Verbose = false;
  invocation.getPreprocessorOpts().DisablePragmaDebugCrash = true;
  invocation.getFrontendOpts().DisableFree = false;
  invocation.getFrontendOpts().SkipFunctionBodies = true; // only where the consumer agrees
  invocation.getLangOpts().SpellChecking = false;
  DiagnosticOptions &diagnostics = invocation.getDiagnosticOpts();
  diagnostics.DiagnosticLogFile.clear();
  diagnostics.DiagnosticSerializationFile.clear();
  diagnostics.ShowCarets = false;
  diagnostics.ErrorLimit = 0;
  diagnostics.IgnoreWarnings = true;
  // Unlike `-w`, this also covers the warnings that are errors by default, such as an implicit declaration.
  diagnostics.Warnings = {"no-everything"};
}

/// Clang's <stdatomic.h> defers to any later one, but gcc's uses built-ins in ways that clang rejects.
struct WithoutGccAtomics : llvm::vfs::ProxyFileSystem {
  using ProxyFileSystem::ProxyFileSystem;

  static bool isHidden(const Twine &name) {
    std::string path = name.str();
    return StringRef(path).ends_with("/include/stdatomic.h") &&
           (StringRef(path).contains("/lib/gcc/") || StringRef(path).contains("/lib/gcc-cross/"));
  }

  llvm::ErrorOr<llvm::vfs::Status> status(const Twine &name) override {
    if (isHidden(name))
      return std::make_error_code(std::errc::no_such_file_or_directory);
    return ProxyFileSystem::status(name);
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const Twine &name) override {
    if (isHidden(name))
      return std::make_error_code(std::errc::no_such_file_or_directory);
    return ProxyFileSystem::openFileForRead(name);
  }
};

// Tells of each path that the preprocessor asks about.
struct Watched : llvm::vfs::ProxyFileSystem {
  const SmgRequest &request;

  Watched(IntrusiveRefCntPtr<llvm::vfs::FileSystem> files, const SmgRequest &request)
      : ProxyFileSystem(std::move(files)), request(request) {}

  llvm::ErrorOr<llvm::vfs::Status> status(const Twine &name) override {
    request.on_lookup(request.context, text(name.str()));
    return ProxyFileSystem::status(name);
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const Twine &name) override {
    request.on_lookup(request.context, text(name.str()));
    return ProxyFileSystem::openFileForRead(name);
  }
};

void compile(const SmgRequest *request, std::jmp_buf &escape) {
  Errors errors(*request);
  IntrusiveRefCntPtr<llvm::vfs::FileSystem> files(
      new WithoutGccAtomics(llvm::vfs::createPhysicalFileSystem().release()));
  if (request->directory)
    if (std::error_code error = files->setCurrentWorkingDirectory(request->directory))
      return request->on_error(request->context,
                               text("error: cannot enter '" + std::string(request->directory) + "': " + error.message()));

  CreateInvocationOptions setup;
  setup.VFS = files;
#if CLANG_VERSION_MAJOR >= 21
  DiagnosticOptions driverOptions;
  setup.Diags = new DiagnosticsEngine(new DiagnosticIDs, driverOptions, &errors, false);
#else
  setup.Diags = new DiagnosticsEngine(new DiagnosticIDs, new DiagnosticOptions, &errors, false);
#endif
  std::shared_ptr<CompilerInvocation> invocation = createInvocation({request->args, request->arg_count}, setup);
  if (!invocation || errors.count || invocation->getFrontendOpts().Inputs.size() != 1)
    return;
  confine(*invocation);
  files = new Watched(files, *request);
  if (request->contents.data) {
    StringRef name = invocation->getFrontendOpts().Inputs[0].getFile();
    StringRef contents(request->contents.data, request->contents.size);
    invocation->getPreprocessorOpts().addRemappedFile(name, llvm::MemoryBuffer::getMemBufferCopy(contents).release());
  }

#if CLANG_VERSION_MAJOR >= 21
  CompilerInstance compiler(invocation);
#else
  CompilerInstance compiler;
  compiler.setInvocation(invocation);
#endif
#if CLANG_VERSION_MAJOR >= 22
  compiler.setVirtualFileSystem(files);
  compiler.createDiagnostics(&errors, false);
  compiler.createFileManager();
#elif CLANG_VERSION_MAJOR >= 20
  compiler.createDiagnostics(*files, &errors, false);
  compiler.createFileManager(files);
#else
  compiler.createDiagnostics(&errors, false);
  compiler.createFileManager(files);
#endif
  // `ExecuteAction` would make clang go on in a new thread after 8 MB of stack, out of the guard's reach.
  Action action(errors, escape);
  if (compiler.createTarget() && action.BeginSourceFile(compiler, compiler.getFrontendOpts().Inputs[0])) {
    llvm::consumeError(action.Execute());
    action.EndSourceFile();
  }
}

} // namespace

void smg_compile(const SmgRequest *request) {
  std::jmp_buf escape;
  if (setjmp(escape) == 0)
    compile(request, escape);
}
