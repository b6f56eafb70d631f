"""The jobs that prepare inputs or build on results. Each is a command, an algorithm, and a name for `run_tool`."""

from . import preparing

TOOLS = {tool.name: tool for module in (preparing,) for tool in module.TOOLS}
