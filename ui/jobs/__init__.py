"""The jobs that prepare inputs or build on results. Each is a command, an algorithm, and a name for `run_tool`."""

from . import catalogues, codes, comparing, exporting, hazard, preparing, retrofit

TOOLS = {
    tool.name: tool
    for module in (preparing, catalogues, hazard, retrofit, comparing, codes, exporting)
    for tool in module.TOOLS
}
