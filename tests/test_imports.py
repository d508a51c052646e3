"""import-linter finds circles among siblings, but not one that passes through their package's own `__init__`."""

from pathlib import Path

import grimp


def test_no_import_leads_from_a_package_back_to_it(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    graph = grimp.build_graph("fwdrev", "flows", cache_dir=None)
    circles = [
        (package, *way_back)
        for package in graph.modules
        if graph.find_children(package)
        for imported in graph.find_modules_directly_imported_by(package)
        if (way_back := graph.find_shortest_chain(imported, package))
    ]
    assert circles == []
