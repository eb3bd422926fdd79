"""What a program or a shell script can lean on in the Mien that is imported, and what would break it.

A surface maps each name, member, command, flag and positional argument to what is promised of it.
To freeze a release, run `python -m tests.promise.surface > tests/promise/released/NAME.json` on it.
"""

import dis
import inspect
import json
import re
from enum import EnumMeta
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer.main

import mien
from mien.cli import build_app
from tools import reference

PACKAGE = Path(mien.__file__).parent
PROTOCOLS = ("__enter__", "__exit__", "__iter__", "__len__", "__getitem__")


def surface(is_promised=lambda attribute: True):
    """`is_promised` picks among the attributes that only instances have."""
    entries = {}
    for module in public_modules():
        for name in module.__all__:
            entries |= python_entries(f"{module.__name__}.{name}", getattr(module, name), is_promised)
    return entries | command_entries(build_app())


def public_modules():
    return map(import_module, reference.public_modules())


def python_entries(name, thing, is_promised=lambda attribute: True):
    if not inspect.isclass(thing):
        return _call_entries(name, thing) if callable(thing) else {name: {"kind": "value"}}
    has_own_arguments = inspect.isfunction(thing.__init__) or inspect.isfunction(thing.__new__)
    is_protocol = getattr(thing, "_is_protocol", False)
    entries = (
        _call_entries(name, thing) if has_own_arguments and not is_protocol else {name: {"kind": "call"}}
    )
    attributes = filter(is_promised, _instance_attributes(thing))
    for member in sorted({*dir(thing), *getattr(thing, "__dataclass_fields__", ()), *attributes}):
        value = getattr(thing, member, None)
        if member in PROTOCOLS:
            entries[f"{name}.{member}"] = {"kind": "call"}
        elif member.startswith("_"):
            continue
        elif inspect.isfunction(value) or inspect.ismethod(value):
            entries |= _call_entries(f"{name}.{member}", value)
        else:
            entries[f"{name}.{member}"] = {"kind": "value"}
    return entries


def _instance_attributes(cls):
    functions = [value for base in cls.__mro__ for value in vars(base).values() if inspect.isfunction(value)]
    for function in functions:
        for step in dis.get_instructions(function):
            if step.opname == "STORE_ATTR":
                yield step.argval


def _call_entries(name, function):
    """The call, and an entry for each argument. `place` is where it may be given without its name."""
    entries = {name: {"kind": "call"}}
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters):
        gathers = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind)
        entries[f"{name}({gathers or each.name})"] = _facts(
            place=place if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) else None,
            keyword=each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY) or None,
            required=(each.default is each.empty and not gathers) or None,
            choices=_choices(each.annotation) or None,
        )
    return entries


def commands(app):
    """Each command and group, as it is typed, with its parameters."""

    def walk(name, command, parent):
        context = command.make_context(name, [], parent=parent, resilient_parsing=True)
        yield name, command, command.get_params(context)
        for word, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{name} {word}", inner, context)

    return walk("mien", typer.main.get_command(app), None)


def command_entries(app):
    entries = {}
    for name, command, parameters in commands(app):
        entries[name] = {"kind": "command"}
        declared = inspect.signature(command.callback).parameters if command.callback else {}
        positional = [each for each in parameters if each.param_type_name == "argument"]
        for each in parameters:
            facts = _facts(
                required=each.required or None,
                values=0 if getattr(each, "is_flag", False) else abs(each.nargs),
                repeats=each.multiple or each.nargs < 0 or None,
                choices=(each.name in declared and _choices(declared[each.name].annotation)) or None,
            )
            if each in positional:
                entries[f"{name} {each.metavar or each.name.upper()}"] = {
                    "place": positional.index(each),
                    **facts,
                }
                continue
            for spellings in filter(None, (each.opts, each.secondary_opts)):
                for flag in spellings:
                    entries[f"{name} {flag}"] = facts | _facts(aliases=sorted({*spellings} - {flag}) or None)
    return entries


def _facts(**facts):
    return {key: value for key, value in facts.items() if value is not None}


def _choices(annotation):
    if isinstance(annotation, EnumMeta):
        return [member.value for member in annotation]
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def breaks(released, present):
    """A line for each change that would stop a program written against `released`."""
    faults = []
    for name, old in released.items():
        if name not in present:
            faults.append(f"{name} is gone")
        else:
            faults += [f"{name} {change}" for change in _changes(old, present[name])]
    for name, new in present.items():
        owner = re.sub(r"\(.*| \S+$", "", name)
        spellings = [name, *(f"{owner} {alias}" for alias in new.get("aliases", ()))]
        was_required = any(released.get(spelling, {}).get("required") for spelling in spellings)
        if new.get("required") and owner in released and not was_required:
            faults.append(f"{name} is newly required")
    return faults


def _changes(old, new):
    for fact in ("kind", "place", "keyword", "values", "repeats"):
        if fact in old and new.get(fact) != old[fact]:
            yield f"had {fact} {old[fact]}, and has {new.get(fact)}"
    if lost := set(old.get("aliases", ())) - set(new.get("aliases", ())):
        yield f"no longer means {', '.join(sorted(lost))}"
    if "choices" in new and (lost := set(old.get("choices", ())) - set(new["choices"])):
        yield f"no longer takes {', '.join(sorted(map(str, lost)))}"


def _freeze():
    manual = "".join(page.read_text("utf-8") for page in (PACKAGE.parents[1] / "docs").glob("*.md"))
    described = set(re.findall(r"[.`](\w+)", manual))
    entries = surface(described.__contains__)
    rows = [f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in entries.items()]
    print("{", ",\n".join(rows), "}", sep="\n")


if __name__ == "__main__":
    _freeze()
