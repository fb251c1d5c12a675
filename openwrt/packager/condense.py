"""Takes the prose out of Python source, which is a fifth of a package. Tracebacks keep the checkout's line numbers."""

import ast
import io
import tokenize


def condense(source: bytes) -> bytes:
    """Drops the comments and empties the docstrings."""
    lines = [line.decode() for line in source.splitlines()]
    for token in tokenize.tokenize(io.BytesIO(source).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column].rstrip()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Expr(value=ast.Constant(value=str()), end_lineno=int(last)):
                first = node.lineno
                indent, rest = lines[first - 1][: node.col_offset], lines[last - 1].encode()[node.end_col_offset :]
                if not indent.strip() and not rest.strip():  # it shares its lines with no code
                    lines[first - 1 : last] = [f'{indent}""', *[""] * (last - first)]
    return "".join(f"{line}\n" for line in lines).encode()
