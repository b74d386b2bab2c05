"""A contract for import-linter: no module may import itself, however many others lie between.

Imports inside functions and under TYPE_CHECKING count too. import-linter's own `acyclic_siblings` would miss a cycle
through a package's `__init__.py`.
"""

from itertools import pairwise

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, fields, output


def cycles_in(graph: ImportGraph, package: str) -> list[tuple[str, ...]]:
    """The shortest cycle through each import that lies on one. Each begins and ends with its first module by name."""
    found = set()
    for module in {package} | graph.find_descendants(package):
        for imported in graph.find_modules_directly_imported_by(module) - {module}:
            if chain := graph.find_shortest_chain(imported, module):
                start = chain.index(min(chain))
                found.add(chain[start:] + chain[: start + 1])
    return sorted(found)


class NoCycles(Contract):
    package = fields.StringField()

    def check(self, graph: ImportGraph, verbose: bool) -> ContractCheck:
        imports = [
            [
                graph.get_import_details(importer=importer, imported=imported)[0]
                for importer, imported in pairwise(cycle)
            ]
            for cycle in cycles_in(graph, str(self.package))
        ]
        return ContractCheck(kept=not imports, metadata={"cycles": imports})

    def render_broken_contract(self, check: ContractCheck) -> None:
        for cycle in check.metadata["cycles"]:
            for step in cycle:
                output.print_error("{importer} -> {imported} (l.{line_number})".format(**step), bold=False)
            output.new_line()
