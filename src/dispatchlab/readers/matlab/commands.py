"""Commands that print, save or tidy up. They cannot change the case, and are passed over."""

from dispatchlab.readers.matlab import operations
from dispatchlab.readers.matlab.scanner import SEPARATORS, NotReadError, Scanner
from dispatchlab.readers.matlab.workspace import Workspace

_CLEARING = ("clear", "clearvars")
COMMANDS = (
    *("disp", "display", "fprintf", "printf", "puts", "sprintf", "warning", "who", "whos"),
    *("clc", "close", "format", "more", "diary", "tic", "toc", "addpath", *_CLEARING),
    *("save", "csvwrite", "dlmwrite", "writematrix", "xlswrite", "savecase", "case_info"),
    *("runpf", "rundcpf", "runopf", "rundcopf"),
)
# An argument that calls anything else, such as evalc, could set a variable.
_PURE_FUNCTIONS = (
    *("num2str", "int2str", "mat2str", "sprintf", "strcat", "fullfile", "mfilename", "pwd"),
    *("sum", "min", "max", "mean", "round", "length", "numel", "datestr", "date", "now", "toc"),
    *("end", *operations.FUNCTIONS, *operations.CONSTANTS),
)


def pass_command(command: str, scanner: Scanner, workspace: Workspace) -> None:
    """Its arguments are in parentheses, as in `save('a.mat')`, or words, as in `save a.mat`."""
    is_call = scanner.token.text == "("
    words = _arguments(scanner, workspace) if is_call else _words(scanner)
    if command not in _CLEARING:
        return
    names = [word.strip("'\"") for word in words if not (is_call and word in "(,)")]
    if not all(map(str.isidentifier, names)) or (is_call and set(names) & set(words)):
        raise NotReadError(f"{command} is read only alone, or with the names of variables")
    workspace.clear([] if names in (["all"], ["variables"]) else names)


def _words(scanner: Scanner) -> list[str]:
    start = scanner.token.start
    while scanner.token.text not in ("", *SEPARATORS):
        if scanner.token.text == "=":
            raise scanner.unexpected("a command's words")
        scanner.take()
    return scanner.code[start : scanner.token.start].split()


def _arguments(scanner: Scanner, workspace: Workspace) -> list[str]:
    tokens, depth = list[str](), 0
    while depth or not tokens:
        kind, text = scanner.token[:2]
        # Octave can assign within an expression, also by ++ and --.
        if text in ("", "=") or scanner.code.startswith(("++", "--"), scanner.token.start):
            raise scanner.unexpected("an argument or ')'")
        if kind == "name" and not (workspace.use(text) or text in _PURE_FUNCTIONS):
            raise NotReadError(f"{text} is neither a variable that is set nor a known function")
        depth += (text == "(") - (text == ")")
        tokens.append(scanner.take().text)
    return tokens
