"""Many routers are big-endian, and no test on x86 would notice a format that follows the CPU."""

import ast
from pathlib import Path

import pytest

from tests.paths import ROOT

STRUCT_CALLS = {"Struct", "pack", "pack_into", "unpack", "unpack_from", "iter_unpack", "calcsize"}
# The modules that talk to the kernel, which expects the CPU's own order.
NATIVE = ("dcaad/system/",)


def faults(source, *, native=False):
    """The lines on which a conversion does not spell out an allowed byte order."""
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    modules = {a.asname or a.name for n in nodes if isinstance(n, ast.Import) for a in n.names if a.name == "struct"}
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom) and node.module == "struct")
    functions = {alias.asname or alias.name for node in imports for alias in node.names if alias.name in STRUCT_CALLS}
    functions |= {f"{module}.{name}" for module in modules for name in STRUCT_CALLS}
    assignments = (node for node in tree.body if isinstance(node, ast.Assign))
    constants = {ast.unparse(node.targets[0]): node.value for node in assignments}

    def starts(node):
        """Every way in which a format can begin; None where that cannot be seen."""
        match node:
            case ast.Constant(value=str(text)):
                return {text[:1]}
            case ast.JoinedStr(values=[first, *_]) | ast.BinOp(left=first, op=ast.Add()):
                return starts(first)
            case ast.IfExp():
                return starts(node.body) | starts(node.orelse)
            case ast.Name(id=name) if name in constants:
                return starts(constants[name])
        return {None}

    lines = []
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        name = ast.unparse(call.func)
        arguments = [*call.args, *(keyword.value for keyword in call.keywords if keyword.arg != "signed")]
        if name in functions:
            allowed = starts(arguments[0]) <= set("<>!=" if native else "<>!")
        elif name.endswith((".from_bytes", ".to_bytes")):
            allowed = len(arguments) == 2 and (native or "byteorder" not in ast.unparse(arguments[1]))
        else:
            continue
        if not allowed:
            lines.append(call.lineno)
    return lines


def test_every_conversion_names_its_byte_order():
    paths = [path.relative_to(ROOT) for folder in ("dcaad", "openwrt") for path in (ROOT / folder).rglob("*.py")]
    assert Path("dcaad/protocol/frame.py") in paths
    found = [
        f"{path}:{line}"
        for path in paths
        for line in faults((ROOT / path).read_text(encoding="utf-8"), native=path.as_posix().startswith(NATIVE))
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "import struct; struct.pack('HH', 1, 2)",
        "import struct; struct.Struct('@H')",
        "import struct as s; s.unpack_from(f'{n}H', b)",
        "from struct import unpack as read; read('H', b)",
        "import struct; FORMAT = 'H'; struct.calcsize(FORMAT)",
        "import struct; struct.pack('<H' if little else 'H', 1)",
        "import struct; struct.pack(unknown, 1)",
        "int.from_bytes(b, signed=True)",
        "n.to_bytes(2)",
    ],
)
def test_a_missing_order_is_found_everywhere(source):
    assert faults(source) == faults(source, native=True) == [1]


@pytest.mark.parametrize("source", ["import struct; struct.pack('=H', 1)", "n.to_bytes(2, sys.byteorder)"])
def test_the_native_order_is_for_the_kernel_alone(source):
    assert (faults(source), faults(source, native=True)) == ([1], [])


def test_explicit_orders_pass():
    source = "import struct; F = '!H'; struct.pack(F + 'B'); struct.pack(f'<{n}I'); n.to_bytes(2, byteorder='big')"
    assert faults(source) == []
