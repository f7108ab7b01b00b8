"""YAML text as plain values, with the line of each.

Every scalar stays text, and the setting that receives it decides what it is. So `1e4` is a number
where a number is wanted, and a channel may be called `01` or `no`.
"""

from dataclasses import dataclass

import yaml

from monitor.config import limits
from monitor.config.values import Location

_NULLS = ("null", "Null", "NULL", "~")


class DocumentError(Exception):
    """Text that is not YAML, or not YAML that a configuration may use."""

    def __init__(self, message: str, line: int, location: Location = ()) -> None:
        super().__init__(message)
        self.line = line
        self.location = location


@dataclass(frozen=True)
class Document:
    """Nested dicts, lists and strings, and the line on which each of them stands."""

    content: object
    lines: dict[Location, int]

    def line(self, location: Location) -> int | None:
        """The line of a setting or, if it is left out, of the nearest section around it."""
        while location and location not in self.lines:
            location = location[:-1]
        return self.lines.get(location)


def parse_document(text: str) -> Document:
    """Read one YAML document. Anchors and `<<` work; tags construct nothing."""
    try:
        root = yaml.compose(text, _Composer)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise DocumentError("this line holds a control character: remove it", line) from None
    walk = _Walk()
    return Document(None if root is None else walk.value(root, ()), walk.lines)


class _Composer(yaml.BaseLoader):
    """Stops at the limits while it reads: the parser is slow, and recursive."""

    values = depth = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self.values += 1
        _check_limits(self.values, self.depth, self.line + 1)
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Walk:
    """Writes out the nodes, counting them: a few aliases can stand for billions."""

    def __init__(self) -> None:
        self.lines: dict[Location, int] = {}
        self._values = 0

    def value(self, node: yaml.Node, location: Location) -> object:
        self._count(node, len(location))
        if isinstance(node, yaml.MappingNode):
            entries = self._entries(node, location, len(location))
            return {name: self._child(*entry, (*location, name)) for name, entry in entries.items()}
        if isinstance(node, yaml.SequenceNode):
            return [self._child(item, item, (*location, i)) for i, item in enumerate(node.value)]
        assert isinstance(node, yaml.ScalarNode)
        if node.style or not location:
            return node.value
        if not node.value:
            message = "has no value: give it one, or remove the line"
            raise DocumentError(message, self.lines[location], location)
        is_name = location[-1] == "name" or isinstance(location[-1], int)
        return None if node.value in _NULLS and not is_name else node.value

    def _child(self, key: yaml.Node, node: yaml.Node, location: Location) -> object:
        self.lines[location] = _line(key)
        return self.value(node, location)

    def _entries(
        self, node: yaml.Node, location: Location, depth: int
    ) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        """The key and value nodes of a mapping by name, with those that `<<` brings in."""
        if not isinstance(node, yaml.MappingNode):
            raise DocumentError("'<<' takes an alias of a group of settings", _line(node), location)
        own: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in node.value:
            self._count(key, depth)
            if not isinstance(key, yaml.ScalarNode):
                raise DocumentError("a key must be a plain word", _line(key), location)
            if key.value in own:
                message = f"repeated key, first set on line {_line(own[key.value][0])}: keep one"
                raise DocumentError(message, _line(key), (*location, key.value))
            own[key.value] = key, value
        if "<<" in own:
            _, merged = own.pop("<<")
            for base in merged.value if isinstance(merged, yaml.SequenceNode) else [merged]:
                self._count(base, depth)
                own = self._entries(base, location, depth + 1) | own
        return own

    def _count(self, node: yaml.Node, depth: int) -> None:
        self._values += 1
        _check_limits(self._values, depth, _line(node))


def _check_limits(values: int, depth: int, line: int) -> None:
    if depth > limits.DEPTH:
        raise DocumentError(f"nested more than {limits.DEPTH} deep", line)
    if values > limits.VALUES:
        message = f"over {limits.VALUES:,} keys and values, counting those that aliases stand for"
        raise DocumentError(message, line)


def _line(node: yaml.Node) -> int:
    return int(node.start_mark.line) + 1


def _syntax_error(error: yaml.MarkedYAMLError) -> DocumentError:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    problem = error.problem or ""
    if "\\t" in problem:
        mend = "use spaces, not tabs"
    elif "'`'" in problem:
        mend = "remove the ``` lines that came with the pasted text"
    elif "block scalar" in (error.context or ""):
        mend = "put a value that starts with > or | in quotes"
    elif "escape" in problem:
        mend = "put a path with backslashes in single quotes"
    elif "another document" in problem:
        mend = "remove the '---'"
    elif error.context_mark and ("flow" in str(error.context) or "quoted" in str(error.context)):
        mend = f"close the bracket or quote opened on line {error.context_mark.line + 1}"
    else:
        mend = "check the indentation, and the space after each colon"
    return DocumentError(f"not valid YAML ({problem}): {mend}", line)
