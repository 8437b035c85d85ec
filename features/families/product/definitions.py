"""The product predictors' names, units and definitions. They are of production code unless they say otherwise."""

from features.core.predictor import Predictor

#: Counted in each file, and summed.
SUMS = (
    ("LOC", "lines", "Lines of code, as lizard counts them: not blank, and not only a comment."),
    ("Lines", "lines", "Physical lines."),
    ("BlankLines", "lines", "Lines with nothing but white space."),
    ("LongLines", "lines", "Lines of over 120 characters."),
    ("Characters", "characters", "Characters, with a line end as one."),
    ("Scripts", "files", "Source files that start with a `#!` line."),
    ("CommentInline", "lines", "Inline comments: those that follow code on their line."),
    ("CommentBlock", "lines", "Lines of block comments, docstrings and POD, less any line that starts with code."),
    ("CommentLine", "lines", "Lines that hold only a line comment, such as `//` or `#`."),
    ("HeaderCommentLines", "lines", "Comment lines before a file's first code, mostly licences."),
    ("DocComments", "comments", "Documentation comments: `/** */`, `///`, docstrings and POD sections."),
    ("DocCommentLines", "lines", "Lines of documentation comments."),
    ("CommentWords", "words", "Words of two or more letters in comments."),
    ("TodoComments", "markers", "TODO, FIXME, XXX and HACK in comments."),
    ("CommentedOutCode", "comments", "Line comments that end in `;`, `{` or `}`."),
    ("Tokens", "tokens", "Tokens of code, as lizard splits them."),
    ("Operators", "tokens", "Halstead's N1: keywords and symbols."),
    ("Operands", "tokens", "Halstead's N2: names and literals."),
    ("UniqueOperators", "tokens", "Halstead's n1: distinct operators in each file, summed."),
    ("UniqueOperands", "tokens", "Halstead's n2: distinct operands in each file, summed."),
    ("IfStatements", "statements", "`if`, `elif` and `unless`."),
    ("ElseBranches", "statements", "`else`."),
    ("ForLoops", "statements", "`for` and `foreach`."),
    ("WhileLoops", "statements", "`while`, `until` and `loop`."),
    ("SwitchStatements", "statements", "`switch` and its kin, such as Rust's `match`."),
    ("CaseLabels", "statements", "`case` labels, and `when` in Ruby and Perl."),
    ("TryBlocks", "statements", "`try`."),
    ("CatchClauses", "statements", "`catch`, `except` and `rescue`."),
    ("FinallyClauses", "statements", "`finally`, `ensure` and `defer`."),
    ("ThrowStatements", "statements", "`throw`, `raise`, `die` and `panic`."),
    ("ReturnStatements", "statements", "`return`."),
    ("BreakStatements", "statements", "`break`, and Perl's `last`."),
    ("ContinueStatements", "statements", "`continue` and `next`."),
    ("GotoStatements", "statements", "`goto`."),
    ("Semicolons", "tokens", "Semicolons, the usual count of logical statements in the C family."),
    ("Assertions", "statements", "`assert`, and calls of `assert...` and `expect`."),
    ("Ternaries", "operators", "Conditional expressions written with `?`."),
    ("LogicalAnds", "operators", "`&&` and `and`."),
    ("LogicalOrs", "operators", "`||` and `or`."),
    ("Negations", "operators", "`!` and `not`."),
    ("EqualityTests", "operators", "`==`, `!=` and their strict and string forms."),
    ("Assignments", "operators", "`=` and `:=`."),
    ("CompoundAssignments", "operators", "`+=`, `-=` and the like."),
    ("Increments", "operators", "`++` and `--`."),
    ("AdditiveOperators", "operators", "`+` and `-`."),
    ("Subscripts", "operators", "Opening square brackets: indexing, and array types and literals."),
    ("MemberAccesses", "operators", "`.`, and `->` in C, PHP and Perl."),
    ("TypeChecks", "operators", "`instanceof`, `typeof`, `isinstance` and `dynamic_cast`."),
    ("Allocations", "operators", "`new`, the `malloc` family, and Go's `make`."),
    ("Calls", "calls", "Names followed by `(`, less keywords and the definitions of functions."),
    ("Callees", "names", "Distinct names called in each file, summed: its fan-out."),
    ("Imports", "statements", "`import`, `#include`, `use`, `using` and `require`."),
    ("Macros", "directives", "`#define` in C, C++, Objective-C and C#."),
    ("ConditionalDirectives", "directives", "`#if`, `#ifdef`, `#ifndef` and `#elif`."),
    ("StringLiterals", "literals", "Quoted strings and characters."),
    ("NumberLiterals", "literals", "Numbers."),
    ("MagicNumbers", "literals", "Numbers other than 0 and 1."),
    ("NullLiterals", "literals", "`null`, `None`, `nil` and `undef`."),
    ("BooleanLiterals", "literals", "`true` and `false`."),
    ("Classes", "declarations", "`class`, `struct`, and Perl's `package`."),
    ("Interfaces", "declarations", "`interface`, `trait` and `protocol`."),
    ("Enums", "declarations", "`enum`."),
    ("PublicMembers", "declarations", "`public`, `pub` and `export`."),
    ("PrivateMembers", "declarations", "`private` and `protected`."),
    ("StaticMembers", "declarations", "`static`."),
    ("Constants", "declarations", "`const` and `final`."),
    ("ConcurrencyKeywords", "keywords", "`synchronized`, `volatile`, `async`, `await`, `go`, `chan` and `lock`."),
)

#: For each measure of a function: its unit, its wording, and the name and limit of the count of functions above it.
FUNCTION_MEASURES = {
    "LOC": ("lines", "lines of code", ("LongFunctions", 50)),
    "Tokens": ("tokens", "tokens", ("WordyFunctions", 300)),
    "Parameters": ("parameters", "parameters", ("WideFunctions", 5)),
    "Complexity": ("paths", "paths (cyclomatic complexity)", ("ComplexFunctions", 10)),
    "Nesting": ("levels", "levels of nested control statements", ("DeepFunctions", 3)),
    "Returns": ("statements", "`return` statements", ("MultiExitFunctions", 1)),
}
STATISTICS = {"Mean": "Mean", "P90": "90th percentile", "Max": "Maximum", "Sd": "Standard deviation"}

_FUNCTIONS = (
    ("Functions", "functions", "Functions and methods that lizard finds."),
    ("FunctionLOC", "lines", "Lines of code, summed over functions."),
    ("Parameters", "parameters", "Parameters, summed over functions."),
    ("Complexity", "paths", "McCabe's cyclomatic complexity, summed over functions."),
    ("Nesting", "levels", "Each function's deepest nesting of control statements, summed."),
    ("StraightFunctions", "functions", "Functions with no branch: complexity 1."),
    ("ComplexCodeShare", "share", "Share of the functions' lines that lie in functions of complexity over 10."),
    ("ComplexityGini", "index", "Gini coefficient of complexity over functions: 0 if all are alike."),
    *(
        (f"{statistic}Function{measure}", unit, f"{wording} over functions of their {words}.")
        for measure, (unit, words, _) in FUNCTION_MEASURES.items()
        for statistic, wording in STATISTICS.items()
    ),
    *(
        (name, "functions", f"Functions with over {limit} {words}.")
        for _, words, (name, limit) in FUNCTION_MEASURES.values()
    ),
)

_FILES = (
    ("Files", "files", "Production source files."),
    ("Folders", "folders", "Folders that directly hold a production source file."),
    ("MeanFolderDepth", "levels", "Mean number of folders above a production source file."),
    ("Languages", "languages", "Distinct languages of production code."),
    ("MainLanguageShare", "share", "Share of the lines of code that are in the most used language."),
    ("DuplicateFiles", "files", "Files with code that are byte-for-byte copies of another."),
    ("MedianFileLOC", "lines", "Median over files of their lines of code."),
    ("MaxFileLOC", "lines", "Lines of code in the largest file."),
    ("LargeFiles", "files", "Files with over 500 lines of code."),
    ("MaxFileFunctions", "functions", "Most functions in one file."),
    ("MaxFileComplexity", "paths", "Greatest summed cyclomatic complexity of one file."),
    ("MaxFileImports", "statements", "Most imports in one file."),
    ("UncommentedFiles", "files", "Files with code and no comment below their header."),
    ("CommentDensity", "share", "Comment lines of the three kinds, over those plus the lines of code."),
    ("HalsteadVolume", "bits", "V = (N1 + N2) log2(n1 + n2) of each file, summed."),
    ("HalsteadEstimatedLength", "tokens", "n1 log2 n1 + n2 log2 n2 of each file, summed."),
    ("HalsteadDifficulty", "index", "Mean over files of D = (n1 / 2)(N2 / n2)."),
    ("HalsteadEffort", "discriminations", "E = D V of each file, summed."),
    ("HalsteadContent", "bits", "Intelligence content V / D of each file, summed."),
    ("HalsteadBugs", "defects", "Delivered bugs E^(2/3) / 3000 of each file, summed."),
    ("Maintainability", "index", "Mean over files of 171 - 5.2 ln V - 0.23 complexity - 16.2 ln LOC."),
    ("MinMaintainability", "index", "The lowest maintainability index of a file."),
    ("HardToMaintainFiles", "files", "Files with a maintainability index under 65."),
)

_OTHER_ROLES = (
    ("TestFiles", "files", "Test source files."),
    ("TestLOC", "lines", "Lines of code in test source."),
    ("TestFunctions", "functions", "Functions in test source."),
    ("TestComplexity", "paths", "Cyclomatic complexity, summed over the functions of test source."),
    ("TestAssertions", "statements", "Assertions in test source."),
    ("TestShare", "share", "Share of test code in the lines of production and test code."),
    ("VendoredFiles", "files", "Text files copied from other projects."),
    ("VendoredLines", "lines", "Physical lines of vendored text files."),
    ("GeneratedFiles", "files", "Generated or minified text files."),
    ("GeneratedLines", "lines", "Physical lines of generated or minified text files."),
    ("TextFiles", "files", "Other text files, in no language that lizard reads."),
    ("TextLines", "lines", "Physical lines of the other text files."),
    ("BinaryFiles", "files", "Binary files of any role."),
)

PREDICTORS = [
    Predictor(name, "product", unit, definition)
    for name, unit, definition in (*SUMS, *_FUNCTIONS, *_FILES, *_OTHER_ROLES)
]
