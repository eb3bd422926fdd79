"""Which flags the tests give to which command, read from their source so that no test need run."""

import ast
from itertools import takewhile

REFUSAL_TABLE = {"message", "words"}
"""A test with such a parameter is a table of refusals, which shows nothing of what a flag does."""


def flags_used(source, commands):
    """`mien COMMAND --flag` for each that this module's tests give. `commands` start with `mien` too."""
    body = ast.parse(source).body
    definitions = {node.name: node for node in body if isinstance(node, ast.FunctionDef)}
    for node in body:
        if isinstance(node, ast.Assign):
            definitions |= {ast.unparse(target): node.value for target in node.targets}
    used = set()
    for name, test in definitions.items():
        if name.startswith("test_") and not REFUSAL_TABLE & {each.arg for each in test.args.args}:
            given = [pair for node in _reached(test, definitions) for pair in _given(node, commands, None)]
            run = {command for command, _ in given if command}
            for (
                command,
                flag,
            ) in given:  # a flag that stands in no command line goes to those that the test runs
                used |= {f"{each} {flag}" for each in ([command] if command else run) if flag}
    return used


def _reached(test, definitions):
    """The test, and the module's fixtures, helpers and constants that it uses."""
    reached = [test]
    for definition in reached:
        for node in ast.walk(definition):
            found = definitions.get(getattr(node, "id", None) or getattr(node, "arg", None))
            if found and found not in reached:
                reached.append(found)
    return reached


def _given(node, commands, command):
    """Pairs of a command, or None outside a command line, and a flag, or None for the line itself."""
    if _is_text(node):
        yield from ((command, word.split("=")[0]) for word in node.value.split() if word.startswith("-"))
        return
    if named := _command_named(node, commands):
        yield (command := named), None
    for child in ast.iter_child_nodes(node):
        # Text that is compared is an expected message, and text that stands alone is a docstring.
        if not (_is_text(child) and isinstance(node, ast.Compare | ast.Expr)):
            yield from _given(child, commands, command)


def _command_named(node, commands):
    items = node.args if isinstance(node, ast.Call) else getattr(node, "elts", ())
    words = [item.value for item in takewhile(_is_text, items)]
    if words and words[0].startswith("-") and ast.unparse(getattr(node, "func", node)) == "cli":
        return "mien"
    lines = (" ".join(["mien", *words[:count]]) for count in (2, 1) if words)
    return next((line for line in lines if line in commands), None)


def _is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)
