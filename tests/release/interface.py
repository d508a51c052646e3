"""What the installed fwdrev offers its users, as lines that a later version may add to but never drop.

`python interface.py` prints them. Only public names are used, so the same code describes any version.
"""

import dataclasses
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import typing
import uuid
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import typer
from pydantic import BaseModel

import fwdrev


def commands():
    (script,) = entry_points(group="console_scripts", name="fwdrev")
    yield f"script fwdrev = {script.value}"
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as started, suppress(SystemExit):
        script.load()()
    root = typer.main.get_command(started.call_args.args[0])
    for name, command in {"fwdrev": root, **root.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each.param_type_name == "option"]
        yield f"command {name} needs {sum(each.required for each in arguments)} arguments"
        yield f"command {name} needs options {sorted(each.opts[0] for each in options if each.required)}"
        for place, argument in enumerate(arguments, start=1):
            yield f"command {name} argument {place} takes {'many' if argument.nargs == -1 else 'one'}"
        for option in options:
            kind = "is a flag" if option.is_flag else "may be repeated" if option.multiple else "takes a value"
            for spelling in (*option.opts, *option.secondary_opts):
                yield f"command {name} {spelling} {kind}, default {_shown(option.default)}"
                yield from (f"command {name} {spelling} takes {each}" for each in _choices(command, option))


def _choices(command, option):
    usage, _ = option.get_help_record(typer.Context(command)) or ("", "")
    listed = re.search(r"[a-z]+(\|[a-z]+)+", usage)
    return listed[0].split("|") if listed else []


def functions():
    from fwdrev.flows.cli import main
    from fwdrev.flows.daily import close_day, plan_day, replan_day

    flows = {flow.fn.__name__: flow for flow in (plan_day, replan_day, close_day)}
    yield from (f"name fwdrev.{name}" for name in fwdrev.__all__ if hasattr(fwdrev, name))
    yield from (f"flow {name} is named {flow.name}" for name, flow in flows.items())
    callables = {name: getattr(fwdrev, name) for name in ("read_case", "solve", "audit", "InputError")}
    for name, function in (callables | {"main": main} | {name: flow.fn for name, flow in flows.items()}).items():
        parameters = inspect.signature(function).parameters.values()
        yield f"function {name} needs {[each.name for each in parameters if each.default is each.empty]}"
        for place, each in enumerate(parameters, start=1):
            default = "" if each.default is each.empty else f" = {_shown(each.default)}"
            if each.kind is not each.POSITIONAL_ONLY:
                yield f"function {name} takes {each.name}{default}"
            if each.kind is not each.KEYWORD_ONLY:
                yield f"function {name} takes {each.name} in place {place}"


def records():
    """Whatever the public functions give back, by the path that leads to it. Classes may move or be renamed."""
    for name, function in (("case", fwdrev.read_case), ("plan", fwdrev.solve), ("report", fwdrev.audit)):
        yield from _attributes(name, typing.get_type_hints(function)["return"])
    try:
        fwdrev.read_case(Path(__file__).parent / "no such case")
    except fwdrev.InputError as error:
        yield from (f"attribute error.{name}" for name in dir(error) if name[0] != "_" and name not in dir(Exception))
        yield from _attributes("error.problems", type(error.problems[0]))


def _attributes(path, record, around=()):
    if record in around:  # a record that holds others of its kind
        return
    is_model = issubclass(record, BaseModel)
    hints = (
        {name: f.annotation for name, f in record.model_fields.items()} if is_model else typing.get_type_hints(record)
    )
    properties = [name for name in dir(record) if name[0] != "_" and not hasattr(BaseModel, name)]
    for name in dict.fromkeys([*hints, *properties]):
        yield f"attribute {path}.{name}"
        for part in _parts(hints.get(name)):
            if typing.get_origin(part) is typing.Literal:
                yield from (f"attribute {path}.{name} may be {_shown(value)}" for value in typing.get_args(part))
            elif isinstance(part, type) and (dataclasses.is_dataclass(part) or BaseModel in part.__mro__):
                yield from _attributes(f"{path}.{name}", part, (*around, record))


def _parts(hint):
    yield hint
    for argument in typing.get_args(hint):
        yield from _parts(argument)


def settings():
    defaults = typing.get_type_hints(typing.get_type_hints(fwdrev.read_case)["return"])["settings"]()
    for section, keys in defaults.model_dump(by_alias=True).items():
        yield f"setting [{section}]"
        yield from (f"setting [{section}] {key} = {_shown(value)}" for key, value in keys.items())


def deployments():
    """What `fwdrev schedule` registers with a Prefect server, for a copy of the case."""
    with tempfile.TemporaryDirectory() as scratch, _Registry() as server:
        folder = Path(shutil.copytree(Path(__file__).parent / "north", Path(scratch).resolve() / "north"))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        environment = {"PREFECT_API_URL": f"http://127.0.0.1:{server.server_port}/api", "PREFECT_HOME": scratch}
        command = [sys.executable, "-c", "from fwdrev.flows.cli import main; main()", "schedule", folder]
        run = subprocess.run([*command, "--work-pool", "pool"], env=os.environ | environment, cwd=scratch, stdout=2)
        server.shutdown()
    run.check_returncode()
    for deployment in server.deployments:
        name = f"deployment {server.flows[deployment['flow_id']]}/{deployment['name']}"
        schema = deployment["parameter_openapi_schema"]
        yield f"{name} runs {deployment['entrypoint']}"
        yield f"{name} needs {sorted(schema['required'])}"
        yield from (f"{name} takes {parameter}" for parameter in schema["properties"])
        yield from (f"{name} has the schedule {each['slug']}" for each in deployment["schedules"])
        for parameter, value in deployment["parameters"].items():
            yield f"{name} sets {parameter} = {_shown(value).replace(str(folder), 'CASE')}"


class _Registry(HTTPServer):
    """Just enough of Prefect's API to register with. The real server takes many times longer to start."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _RegistryHandler)
        self.flows, self.deployments = {}, []


class _RegistryHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        pool = {"id": str(uuid.uuid4()), "name": "pool", "type": "process", "default_queue_id": str(uuid.uuid4())}
        self._answer({"/api/health": True, "/api/work_pools/pool": pool}.get(self.path))

    def do_POST(self):
        body, new_id = json.loads(self.rfile.read(int(self.headers["Content-Length"])) or "{}"), str(uuid.uuid4())
        if self.path == "/api/flows/":
            self.server.flows[new_id] = body["name"]
        elif self.path == "/api/deployments/":
            self.server.deployments.append(body)
        elif self.path.endswith("/create_flow_run"):
            body = {"flow_id": new_id}
        self._answer([] if self.path.endswith("/filter") else {"id": new_id, "flow_id": body.get("flow_id")})

    def do_DELETE(self):
        self._answer({})

    def _answer(self, body):
        content = json.dumps(body).encode()
        self.send_response(404 if body is None else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def _shown(value):
    return json.dumps(value, default=str)


if __name__ == "__main__":
    print(*commands(), *functions(), *records(), *settings(), *deployments(), sep="\n")
