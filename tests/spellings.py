"""One quadruple, as people and programs type and save it."""

import gzip
import io
import json
import textwrap

import numpy as np
from truth import ROWS, signs

Q = ROWS[53]
NUMBERS = [signs(row) for row in Q]


def spaced(row, separator=" ", plus="1", minus="-1"):
    return separator.join(plus if letter == "+" else minus for letter in row)


def lines(template, rows=Q, **spelling):
    return "".join(
        template.format(name=name, word=row, row=spaced(row, **spelling))
        for name, row in zip("ABCD", rows, strict=True)
    )


def latex(row):
    return textwrap.fill(spaced(row, r" \, ", "1", "-"), 60)


def saved(array, **settings):
    stream = io.BytesIO()
    np.save(stream, array, **settings)
    return stream.getvalue()


FORMS = {
    "plain": lines("{word}\n"),
    "one line": " ".join(Q),
    "tabs": "\t".join(Q),
    "commas between words": ",".join(Q),
    "authors": lines("{row}\n", separator="", minus="-"),
    "numbers": lines("{row}\n"),
    "signed numbers": lines("{row}\n", plus="+1"),
    "signed numbers, unspaced": lines("{row}\n", separator="", plus="+1"),
    "spaced signs": lines("{row}\n", plus="+", minus="-"),
    "one and dash": lines("{row}\n", minus="-"),
    "bits": lines("{row}\n", separator="", minus="0"),
    "spaced bits": lines("{row}\n", minus="0"),
    "csv": lines("{row}\n", separator=","),
    "csv with labels": "row,"
    + ",".join(f"x{i}" for i in range(53))
    + "\n"
    + lines("{name},{row}\n", separator=","),
    "quoted csv": lines('"{row}"\n', separator='","'),
    "semicolons": lines("{row};\n", separator=";"),
    "savetxt": lines("{row}\n", plus="1.000000000000000000e+00", minus="-1.000000000000000000e+00"),
    "brackets": lines("[{row}]\n", separator=", "),
    "parentheses": lines("{name} = ({row})\n", separator=","),
    "matlab": "M = [" + lines("{row}; ") + "];",
    "mathematica": str(NUMBERS).replace("[", "{").replace("]", "}"),
    "numpy print": str(np.array(NUMBERS)),
    "numpy repr": repr(np.array(NUMBERS, np.int8)),
    "python": f"rows = {list(Q)}",
    "labels": lines("{name} = {word}\n"),
    "labels with colons": lines("{name}: {row}\n").lower(),
    "labels on one line": lines("{name}={word}, "),
    "labels alone": lines("{name}\n{word}\n\n"),
    "labels out of order": "".join(lines("{name} = {word}\n").splitlines(True)[::-1]),
    "gap": lines("{name} := [{row}];\n", separator=","),
    "numbered": "".join(f"{at}. {row}\n" for at, row in enumerate(Q, 1)),
    "titles": "Near-Williamson matrices, 2026-01-10\n=====\nn = 53\n\n"
    + lines("{word}  # {name}\n\n")
    + "The end.\n",
    "a title that starts with A": "A quadruple of order 53\n-----------------------\n"
    + lines("{word}\n")
    + "-------\n",
    "text beside": f"found {' '.join(Q)} in 2 s",
    "a remark after each": lines("{word}   row number one\n"),
    "excel exponents": lines("{row}\n", separator=",", plus="1.00E+00", minus="-1.00E+00"),
    "json fenced": f"```json\n// a comment\n{json.dumps({'rows': Q})}\n```\n",
    "order first": "53\n" + lines("{word}\n"),
    "count first": "1\n" + lines("{word}\n"),
    "groups of five": "".join(
        " ".join(textwrap.wrap(row, 5, break_on_hyphens=False)) + "\n" for row in Q
    ),
    "markdown": "| row | entries |\n|---|---|\n" + lines("| {name} | `{word}` |\n"),
    "pdf": "".join(
        f"{name} {textwrap.fill(spaced(row, ' ', '1', '−'), 70)}\n"
        for name, row in zip("ABCD", Q, strict=True)
    ),
    "latex": "\\begin{tabular}{|l|l|}\n\\hline\n"
    + "".join(
        f"${name}$ &\n$ {latex(row)} $\n\\\\\n\\hline\n"
        for name, row in zip("ABCD", Q, strict=True)
    )
    + "\\end{tabular}\n\\caption{A quadruple of order $53$.}\n",
    "order and rows": "53 " + " ".join(Q),
    "half rows": f"53 {Q[0]} " + " ".join(row[1:27] for row in Q[1:]),
    "json words": json.dumps(Q),
    "json numbers": json.dumps(NUMBERS, indent=1),
    "json object": json.dumps({"n": 53, "T": ["+0000", "0+-00", "000+-", "00000"], "rows": Q}),
    "json labels": json.dumps(dict(zip("ABCD", NUMBERS, strict=True))),
    "json line": json.dumps({"found": [" ".join(Q)]}),
    "yaml list": "rows:\n" + lines("  - {word}\n"),
    "yaml bits": lines("- {row}\n", separator="", minus="0"),
    "yaml flow": "n: 53\nrows:\n" + lines("- [{row}]\n", separator=", "),
    "crlf and bom": "\ufeff" + lines("{word}\r\n"),
    "old mac": lines("{word}\r"),
    "utf-16": lines("{word}\r\n").encode("utf-16"),
    "utf-16 without bom": lines("{word}\n").encode("utf-16-be"),
    "windows-1252": ("Ordre cinquante-trois, vérifié\n" + lines("{row}\n", minus="–1")).encode(
        "cp1252"
    ),
    "gzip": gzip.compress(lines("{word}\n").encode()),
    "npy": saved(np.array(NUMBERS, np.int8)),
    "npy floats by column": saved(np.asfortranarray(np.array([NUMBERS], float))),
    "npy words": saved(np.array(Q)),
    "gzipped npy": gzip.compress(saved(np.array(NUMBERS))),
    "a last": lines("{word}\n", rows=[*Q[1:], Q[0]]),
}
