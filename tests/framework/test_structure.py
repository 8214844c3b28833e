"""What import-linter's contracts cannot say: no circle between files, and nothing private in the examples."""

import ast
from pathlib import Path

import grimp
import networkx as nx
import pytest

import cosim
import cosim_agents

EXAMPLES = sorted((Path(__file__).parents[2] / "agents" / "examples").glob("*.py"))


def test_no_files_import_each_other_in_a_circle_even_for_types():
    imports = grimp.build_graph("cosim", "cosim_agents", exclude_type_checking_imports=False, cache_dir=None)
    graph = nx.DiGraph({module: imports.find_modules_directly_imported_by(module) for module in imports.modules})
    assert graph.has_edge("cosim", "cosim.stepping")  # which is for types only
    assert [own for own in nx.strongly_connected_components(graph) if len(own) > 1] == []


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_uses_public_names_only(path):
    public = {"cosim": cosim.__all__, "cosim_agents": cosim_agents.__all__}
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("cosim"):
            assert {name.name for name in node.names} <= set(public.get(node.module, ()))
        if isinstance(node, ast.Attribute):
            assert node.attr == "__init__" or not node.attr.startswith("_")
