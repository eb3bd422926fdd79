"""The API reference is made from the docstrings, so each public name must say what it takes and gives."""

import inspect
import re
from collections import Counter
from pathlib import Path

import mien
from tests.promise.surface import public_modules
from tools.reference import documented_modules, write_reference


def public_functions():
    for module in public_modules():
        for name in module.__all__:
            thing = getattr(module, name)
            members = vars(thing).items() if inspect.isclass(thing) else [(name, thing)]
            for member, value in members:
                function = getattr(value, "__func__", value)
                is_ours = (
                    inspect.isfunction(function)
                    and Path(mien.__file__).parent in Path(function.__code__.co_filename).parents
                )
                if is_ours and (member == "__init__" or not member.startswith("_")):
                    yield function


def what_is_missing(function):
    text, signature = inspect.getdoc(function) or "", inspect.signature(function)
    if "@private" in text:
        return []
    names = [name for name in signature.parameters if name not in ("self", "cls")]
    missing = [name for name in names if not re.search(rf"^    {name}: ", text, re.MULTILINE)]
    gives = names and signature.return_annotation is not None
    return missing + ["a docstring"] * (not text) + ["Returns"] * bool(gives and "Returns:" not in text)


def test_every_public_function_documents_its_parameters_and_its_result():
    missing = {function.__qualname__: what_is_missing(function) for function in public_functions()}
    assert len(missing) > 100 and {name: each for name, each in missing.items() if each} == {}


def test_the_reference_has_them_and_leaves_out_what_is_miens_own(tmp_path):
    page = write_reference(tmp_path).read_text("utf-8")
    assert 'id="Tracker.process"' in page and "When it was taken, in seconds" in page
    assert 'id="Tracker.listen_with"' not in page and (tmp_path / "mien/offline/statistics.html").is_file()
    assert 'href="mien/offline/statistics.html"' in page


def test_every_public_attribute_of_a_class_is_explained():
    things = [thing for module in documented_modules().values() for thing in module.members.values()]
    members = [member for thing in things if thing.kind == "class" for member in thing.own_members]
    unexplained = {each.qualname for each in members if not (each.docstring or each.name.startswith("_"))}
    assert len(members) > 200 and unexplained == set()


def test_a_class_name_means_one_thing():
    sources = "".join(path.read_text("utf-8") for path in Path(mien.__file__).parent.rglob("*.py"))
    assert [
        name for name, count in Counter(re.findall(r"^class ([A-Z]\w*)", sources, re.M)).items() if count > 1
    ] == []
