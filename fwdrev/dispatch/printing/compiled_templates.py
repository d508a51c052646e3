"""Compiling the templates takes longer than rendering a day with them. Jinja notices when a source has changed."""

import sys
from contextlib import suppress
from pathlib import Path
from uuid import uuid4
from zlib import crc32

import jinja2
from jinja2.bccache import Bucket, BytecodeCache


class CompiledTemplates(BytecodeCache):
    """For as long as the process lasts."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        if code := self._code.get(bucket.key):
            bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


class KeptTemplates(CompiledTemplates):
    """Also between runs, with the bytecode of the module that sets Jinja up, if that folder can be written to."""

    def __init__(self, module: Path) -> None:
        super().__init__()
        self._folder = module.parent / "__pycache__"
        self._makers = f"{sys.implementation.cache_tag} {jinja2.__version__} {module.stat().st_mtime_ns}".encode()

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key not in self._code:
            with suppress(OSError):
                check, _, code = self._file(bucket).read_bytes().partition(b"\n")
                if check == self._check(code):
                    self._code[bucket.key] = code
        super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        super().dump_bytecode(bucket)
        code, draft = self._code[bucket.key], self._folder / f"{uuid4().hex}.pyc"
        with suppress(OSError):
            try:
                self._folder.mkdir(exist_ok=True)
                draft.write_bytes(self._check(code) + b"\n" + code)
                draft.replace(self._file(bucket))
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, bucket: Bucket) -> Path:
        return self._folder / f"template-{bucket.key}.pyc"

    def _check(self, code: bytes) -> bytes:
        return b"%s %d" % (self._makers, crc32(code))
