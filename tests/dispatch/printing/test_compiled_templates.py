import os

import pytest
from jinja2 import DictLoader, Environment

from fwdrev.dispatch.printing.compiled_templates import KeptTemplates


@pytest.fixture
def module(tmp_path):
    (path := tmp_path / "pages.py").touch()
    return path


def was_compiled(module, source="{{ 6 * 7 }}"):
    """In a new run."""
    jinja, compiled = Environment(loader=DictLoader({"page": source}), bytecode_cache=KeptTemplates(module)), []
    compile_source = jinja.compile
    jinja.compile = lambda *arguments: compiled.append(True) or compile_source(*arguments)
    assert jinja.get_template("page").render() == "42"
    return bool(compiled)


def test_a_template_is_compiled_again_only_if_it_or_its_options_change(module):
    assert [was_compiled(module), was_compiled(module), was_compiled(module, "42")] == [True, False, True]
    os.utime(module, (0, 0))
    assert was_compiled(module, "42")


def test_a_file_that_was_cut_short_is_written_anew(module):
    was_compiled(module)
    (kept,) = module.parent.glob("__pycache__/*")
    kept.write_bytes(kept.read_bytes()[:-20])
    assert [was_compiled(module), was_compiled(module)] == [True, False]


def test_an_install_that_cannot_be_written_to_costs_only_time(module):
    module.with_name("__pycache__").touch()
    assert [was_compiled(module), was_compiled(module)] == [True, True]
