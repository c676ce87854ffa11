"""The statements of a case file, in order: assignments, commands, constants and `if`."""

import re

from dispatchlab.errors import InputError
from dispatchlab.readers.matlab import operations
from dispatchlab.readers.matlab.commands import COMMANDS, pass_command
from dispatchlab.readers.matlab.constants import INDEX_FUNCTIONS
from dispatchlab.readers.matlab.expressions import Expressions
from dispatchlab.readers.matlab.scanner import (
    NAME,
    SEPARATORS,
    SPACE,
    STRING,
    NotReadError,
    Scanner,
)
from dispatchlab.readers.matlab.workspace import Variable, Workspace

_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_CLOSERS = ("end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch")
_FUNCTION_ENDS = ("end", "endfunction")
_HEADING = re.compile(rf"function(?:{SPACE}\[?{SPACE}({NAME}){SPACE}\]?{SPACE}=)?.*")
_LITERAL = re.compile(
    rf"(?:(?P<matrix>\[[^\[\]]*+\])|(?P<text>{STRING})|struct(?:\(\))?|(?P<word>[-+.\w]++)"
    rf"|(?P<cells>\{{(?:{STRING}|[^{{}}'\"]++)*+\}}))(?={SPACE}(?:[;,\n]|\Z))"
)
_VERSION_1 = ("baseMVA", "bus", "gen", "branch", "gencost")
_CURE = (
    "The file is never run, and only plain arithmetic is worked out: if MATLAB takes it, write "
    "the case out with MATPOWER's savecase"
)


def read_fields(text: str, source: str, notes: list[str]) -> dict[str, Variable]:
    """The case's values, less the name of their structure: `mpc.bus` is `bus`.

    A file with no structure is of version 1, whatever it says, and its variables are the fields.
    """
    script = _Script(text, source, notes)
    script.read()
    variables = script.workspace.variables
    owners = [name.removesuffix("bus") for name in variables if name.endswith(".bus")]
    if any(name.startswith(f"{script.output}.") for name in variables):
        owners = [f"{script.output}."]
    if len(owners) > 1:
        raise InputError(f"{source}: both {owners[0]}bus and {owners[1]}bus are set: keep one case")
    if not owners:
        fields = {k: v for k, v in variables.items() if not v.is_used or k in _VERSION_1}
        return fields | {"version": Variable(1, "1")}
    owner = owners[0]
    if idle := [k for k, v in variables.items() if not (k.startswith(owner) or v.is_used)]:
        notes.append(f"Set, but neither used nor part of the case: {', '.join(idle)}.")
    return {k.removeprefix(owner): v for k, v in variables.items() if k.startswith(owner)}


class _Script:
    def __init__(self, text: str, source: str, notes: list[str]) -> None:
        self.source, self.notes = source, notes
        self.scanner, self.workspace = Scanner(text), Workspace()
        self.expressions = Expressions(self.scanner, self.workspace)
        self.output: str | None = None
        # The line of each `if` whose chosen branch is being read.
        self.open_ifs: list[int] = []

    def read(self) -> None:
        scanner = self.scanner
        scanner.pass_separators()
        if scanner.token.text == "function":
            heading = _HEADING.match(scanner.code, scanner.token.start)
            assert heading
            self.output = heading[1]
            scanner.move_to(heading.end())
        try:
            while scanner.pass_separators() not in ("", "function", "return"):
                self._statement()
        except NotReadError as error:
            raise self._refusal(error) from None
        if self.open_ifs and not scanner.takes("return"):
            raise self._unclosed()
        while scanner.takes("return", *SEPARATORS, *_FUNCTION_ENDS):
            pass
        if scanner.token.text:
            self.notes.append(f"Line {scanner.line} and the rest never run, and are left out.")

    def _refusal(self, error: NotReadError) -> InputError:
        return InputError(f"{self.source}, line {self.scanner.line}: {error}. {_CURE}")

    def _unclosed(self) -> InputError:
        return InputError(f"{self.source}, line {self.open_ifs[-1]}: this if has no end: add one")

    def _statement(self) -> None:
        scanner, line = self.scanner, self.scanner.line
        if scanner.takes("if"):
            self.open_ifs.append(line)
            self._choose_branch()
        elif self.open_ifs and scanner.takes("elseif", "else"):
            self._pass_over()
            self._close_if()
        elif self.open_ifs and scanner.token.text in _CLOSERS:
            self._close_if()
        elif scanner.takes(*_FUNCTION_ENDS):
            if scanner.pass_separators() not in ("", "function"):
                raise NotReadError(f"the function has already ended, in line {line}")
        else:
            if scanner.takes("define_constants"):
                for constants in INDEX_FUNCTIONS.values():
                    self._set_constants(constants, line)
            elif scanner.takes("["):
                self._name_columns(line)
            else:
                self._assignment_or_command(line)
            if scanner.token.text not in ("", *SEPARATORS, *_CLOSERS):
                raise scanner.unexpected("the end of the statement")

    def _choose_branch(self) -> None:
        while True:
            condition = operations.truth(self.expressions.value())
            if condition.size and condition.all():
                return
            self._pass_over("elseif", "else")
            if not self.scanner.takes("elseif"):
                break
        if not self.scanner.takes("else"):
            self._close_if()

    def _close_if(self) -> None:
        self.scanner.take()
        self.open_ifs.pop()

    def _pass_over(self, *branches: str) -> None:
        """Up to the end of the open `if`, or to one of its `branches`. This may be any MATLAB."""
        scanner, first, blocks, brackets = self.scanner, self.scanner.line, 0, 0
        while blocks or brackets or scanner.token.text not in (*branches, *_CLOSERS):
            if not (word := scanner.take().text):
                raise self._unclosed()
            brackets += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
            # Within brackets, `end` is an index.
            blocks += 0 if brackets else (word in _OPENERS) - (word in _CLOSERS)
        self.notes.append(f"The branch in lines {first} to {scanner.line} never runs: left out.")

    def _name_columns(self, line: int) -> None:
        """`[PQ, PV, REF] = idx_bus` gives its values by position, whatever the names."""
        scanner, names = self.scanner, []
        while scanner.token.kind == "name" or scanner.token.text == "~":
            names.append(scanner.take().text)
            scanner.takes(",")
        scanner.require("]")
        scanner.require("=")
        if not (function := scanner.takes(*INDEX_FUNCTIONS)):
            raise scanner.unexpected(f"one of {', '.join(INDEX_FUNCTIONS)}")
        if scanner.takes("("):
            scanner.require(")")
        numbers = INDEX_FUNCTIONS[function].values()
        if len(names) > len(numbers):
            raise NotReadError(f"{function} gives {len(numbers)} values, not {len(names)}")
        self._set_constants(dict(zip(names, numbers, strict=False)), line)

    def _set_constants(self, constants: dict[str, int], line: int) -> None:
        for name, number in constants.items():
            self.workspace.set(name, Variable(line, [[float(number)]], is_used=True))

    def _assignment_or_command(self, line: int) -> None:
        scanner, workspace = self.scanner, self.workspace
        if scanner.token.kind != "name" or scanner.token.text in _OPENERS:
            raise scanner.unexpected("an assignment")
        name = scanner.take().text
        if name in COMMANDS and scanner.token.text != "=" and not workspace.use(name):
            pass_command(name, scanner, workspace)
            return
        # A name alone shows its value.
        if scanner.token.text in ("", *SEPARATORS) and workspace.use(name):
            return
        if scanner.token.text == "(":
            whole = workspace.matrix(name)
            indices = self.expressions.indices(whole)
            scanner.require("=")
            operations.set_part(whole, indices, self.expressions.value(), workspace)
            return
        if not scanner.takes("="):
            raise NotReadError(
                f"{name} is not followed by '=', and is no command that only prints or saves"
            )
        variable = self._literal(name, line) or Variable(line, self.expressions.value())
        # A value that is replaced unused is most often a block that was pasted twice.
        if (old := workspace.variables.get(name)) and not (old.is_used or self.open_ifs):
            cause = f"{name} was set in line {old.line}, and not used since: remove one of the two"
            raise InputError(f"{self.source}, line {line}: {cause}")
        workspace.set(name, variable)

    def _literal(self, name: str, line: int) -> Variable | None:
        """Files carry names and other extras, which need not be numbers while nothing uses them."""
        literal = _LITERAL.match(self.scanner.code, self.scanner.token.start)
        if not literal or (literal["word"] and name == self.output):
            return None
        variable = Variable(line, literal["text"][1:-1] if literal["text"] else [])
        if literal["cells"] and literal["cells"][1:-1].strip():
            cause = f"{name} is a cell array: write its numbers in square brackets"
            variable.value = InputError(f"{self.source}, line {line}: {cause}")
        try:
            if literal["matrix"]:
                variable = self.expressions.literal(line)
            elif literal["word"]:
                variable.value = self.expressions.value()
                if self.scanner.token.start < literal.end():
                    raise self.scanner.unexpected("the end of the statement")
        except NotReadError as error:
            variable.value = self._refusal(error)
        self.scanner.move_to(literal.end())
        return variable
