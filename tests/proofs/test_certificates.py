"""Certificates: made in every way that work is done, and then tampered with."""

import json
import lzma
import os
import resource
import shutil
from hashlib import sha256

import dratify
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import start, wait_until
from truth import FAMILIES, FAMILY_IDS, ROOT, classes_of, published

import nwsat
from nwsat.encodings.cnf import to_cnf
from nwsat.encodings.cubes import cubes_of
from nwsat.encodings.strong import StrongModel
from nwsat.formats.asked import family
from nwsat.proofs import folder as format_

JOBS = {
    "folds": (15, {"williamson": True}),
    "prime power": (9, {}),
    "entries": (17, {"good": True}),
    "parts": (19, {"williamson": True}),
    "none": (21, {"type": "i"}),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folders = {}

    def make(name):
        if name not in folders:
            folders[name] = tmp_path_factory.mktemp("made") / "proof"
            n, options = JOBS[name]
            assert nwsat.classify(n, **options, certificate=folders[name], workers=1).complete
        return folders[name]

    return make


class Tampered:
    """A copy of a certificate. It has no digest but that of xz, which every edit mends."""

    def __init__(self, original, path):
        self.path = shutil.copytree(original, path)
        self.manifest = json.loads((path / "certificate.json").read_text())
        self.cubes = [self._unpacked(each) for each in sorted(path.glob("cube-*"))]

    @staticmethod
    def _unpacked(path):
        header, _, proof = lzma.decompress(path.read_bytes()).partition(b"\n")
        return json.loads(header) | {"proof": proof}

    def hardest(self, rank=0):
        return sorted(
            range(len(self.cubes)), key=lambda at: -self.cubes[at]["proof"].count(b"\0a")
        )[rank]

    def with_a_solution(self):
        return next(at for at, cube in enumerate(self.cubes) if cube["solutions"])

    def reason(self):
        for path in self.path.glob("cube-*"):
            path.unlink()
        for number, cube in enumerate(self.cubes, 1):
            header = json.dumps({key: cube[key] for key in cube.keys() - {"proof"}}).encode()
            packed = lzma.compress(header + b"\n" + cube["proof"], preset=0)
            (self.path / f"cube-{number:08}.xz").write_bytes(packed)
        self.manifest["sections"][0]["cubes"] = len(self.cubes)
        (self.path / "certificate.json").write_text(json.dumps(self.manifest))
        result = nwsat.audit(self.path)
        assert result.valid is (result.reason is None)
        return result.reason


@pytest.fixture(params=["folds", "prime power", "entries", "parts"])
def copy(request, made, tmp_path):
    return Tampered(made(request.param), tmp_path / "copy")


@pytest.mark.parametrize("at", range(len(FAMILIES)), ids=FAMILY_IDS)
def test_the_audit_counts_the_classes_of_brute_force(tmp_path, at):
    n, options = FAMILIES[at]
    assert nwsat.classify(n, **options, certificate=tmp_path, workers=1).classes == len(
        classes_of(at)
    )
    result = nwsat.audit(tmp_path)
    assert (result.valid, result.classes) == (True, len(classes_of(at)))


def test_the_verdict_names_its_scope_and_what_it_trusts(cli, made):
    result = cli("audit --json", made("folds"))
    assert (result.code, result.json["classes"], result.json["cubes"]) == (0, published(15)[1], 40)
    assert "order 15, --williamson" in result.json["claim"]
    assert "product theorem" in " ".join(result.json["assumes"])
    assert "Taken on trust" in cli("audit", made("folds")).out
    assert (made("folds") / "classes.txt").read_text() == cli("classify 15 --williamson -o -").out


def test_a_find_certifies_none_and_leaves_no_claim_if_it_finds(cli):
    assert cli("find 21 --type i --certificate none").code == 1
    assert cli("audit none").out.startswith("valid: There is no quadruple of order 21, --type i.")
    assert cli("find 15 --certificate some --workers 1").code == 0
    assert cli("audit some").code == 3
    assert cli("classify 15 --good --certificate none").refused("another job")


@pytest.mark.kernel
def test_a_copy_that_is_only_written_again_passes(copy):
    assert copy.reason() is None


def test_no_cube_can_be_dropped(copy):
    every = copy.cubes
    (copy.path / "classes.txt").unlink()
    for at in sorted({0, len(every) // 2, len(every) - 1}):
        copy.cubes = every[:at] + every[at + 1 :]
        assert "leave a gap: none has, up to symmetry" in copy.reason()


def test_all_four_parts_of_a_position_need_a_cube(made, tmp_path):
    copy = Tampered(made("parts"), tmp_path / "copy")
    copy.cubes = [cube for cube in copy.cubes if cube["parts"] != [[1, 1], [2, 2]]]
    assert len(copy.cubes) == 15
    assert "the part of 1 = B, and the part of 2 = C" in copy.reason()


def test_parts_do_not_narrow_a_cube_in_another_form(made, tmp_path):
    """So a tree of parts cannot stand for a tree of entries."""
    copy = Tampered(made("entries"), tmp_path / "copy")
    dead = next(cube for cube in reversed(copy.cubes) if not cube["solutions"])
    copy.cubes = [dead | {"entries": [], "parts": [[1, row]]} for row in range(4)]
    assert ": the proof in cube-" in copy.reason()  # all four fail, and any may be named


def test_a_missing_file_is_a_gap_once_the_certificate_is_closed(cli, copy):
    (copy.path / "cube-00000002.xz").unlink()
    closed = cli("audit", copy.path)
    (copy.path / "classes.txt").unlink()
    unfinished = cli("audit", copy.path)
    assert (closed.code, unfinished.code) == (1, 3)
    assert "cube 2 has no file" in closed.out
    assert "cube 2 has no file" in unfinished.out


def test_a_cube_cannot_stand_in_for_another(copy):
    copy.cubes[0] = copy.cubes[1]
    assert "leave a gap" in copy.reason()


@pytest.mark.kernel
def test_two_proofs_cannot_be_swapped(copy):
    first, second = (copy.cubes[copy.hardest(rank)] for rank in (0, 1))
    first["proof"], second["proof"] = second["proof"], first["proof"]
    reason = copy.reason()
    assert any(f"cube {copy.hardest(rank) + 1}: the proof" in reason for rank in (0, 1))


@pytest.mark.kernel
def test_a_proof_cannot_be_cut_short(copy):
    at = copy.hardest()
    steps = copy.cubes[at]["proof"].split(b"\0")
    copy.cubes[at]["proof"] = b"\0".join(steps[:3]) + b"\0"
    assert f"cube {at + 1}: the proof" in copy.reason()
    assert "ends before" in copy.reason()
    copy.cubes[at]["proof"] += b"a\0"
    assert "step 4 is a lemma that does not follow" in copy.reason()


@pytest.mark.kernel
def test_a_lemma_must_follow(copy):
    at = copy.with_a_solution()
    copy.cubes[at] |= {"solutions": [], "proof": b"a\x03\0" + copy.cubes[at]["proof"]}
    assert f"cube {at + 1}: " in copy.reason()
    assert "step 1 is a lemma that does not follow" in copy.reason()


def test_a_solution_cannot_be_dropped_or_invented(copy):
    at = copy.with_a_solution()
    dropped = copy.cubes[at]["solutions"].pop()
    assert f"cube {at + 1}: the proof" in copy.reason()
    copy.cubes[at]["solutions"] += [dropped, [*dropped[:3], "+" * len(dropped[0])]]
    assert f"cube {at + 1}: its solution" in copy.reason()


def test_the_list_must_be_the_one_that_was_proved(copy):
    lines = (copy.path / "classes.txt").read_text().splitlines(keepends=True)
    for edited, line in ((lines[1:], 1), (lines + lines[:1], len(lines) + 1)):
        (copy.path / "classes.txt").write_text("".join(edited))
        assert f"classes.txt, line {line}" in copy.reason()


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("folds", {"n": 15}),
        ("folds", {"n": 15, "good": True}),
        ("folds", {"n": 45, "williamson": True}),
        ("entries", {"n": 19, "good": True}),
        ("entries", {"n": 17, "williamson": True}),
        ("parts", {"n": 19, "good": True}),
        ("parts", {"n": 19}),
        ("parts", {"n": 23, "williamson": True}),
        ("none", {"n": 21}),
        ("none", {"n": 21, "williamson": True}),
        ("none", {"n": 21, "type": "ii"}),
    ],
)
def test_a_certificate_proves_no_other_order_or_shape(made, tmp_path, name, job):
    copy = Tampered(made(name), tmp_path / "copy")
    copy.manifest["job"] = job
    assert "cube" in copy.reason()


@pytest.mark.parametrize("name", ["folds", "entries", "parts"])
def test_dratify_accepts_single_cubes(cli, made, tmp_path, name):
    copy = Tampered(made(name), tmp_path / "copy")
    for at in (copy.with_a_solution(), copy.hardest(1)):
        assert cli(f"audit copy --cube {at + 1} -o one").code == 0
        formula = dratify.parse_dimacs((tmp_path / "one.cnf").read_text())
        assert dratify.check_proof(formula, (tmp_path / "one.drat").read_text()).ok
    assert not dratify.check_proof(formula, "0\n").ok
    assert cli("audit copy --cube 999 -o one").refused("--cube is 999")
    assert cli("audit copy --cube 1").refused("-o STEM")


def test_shards_folders_are_put_together_by_copying(cli, tmp_path):
    for shard in range(3):
        assert (
            cli(
                f"classify 21 --williamson --certificate {shard} --shard {shard}/3 --workers 1"
            ).code
            == 0
        )
        shutil.copytree(str(shard), "all", dirs_exist_ok=True)
        assert cli("audit all").code == 3
    assert (
        cli("classify 21 --williamson --certificate all --json").json["classes"] == published(21)[1]
    )
    assert cli("audit all --json").json["classes"] == published(21)[1]


def test_it_goes_on_after_a_kill(cli, tmp_path):
    with start("classify 21 --good --workers 1 --certificate proof", cwd=tmp_path) as process:
        wait_until(lambda: len(list(tmp_path.glob("proof/cube-*"))) > 5)
        process.kill()
    early = {path: path.stat().st_ino for path in tmp_path.glob("proof/cube-*")}
    assert cli("audit proof").code == 3
    assert cli("classify 21 --good --certificate proof").code == 0
    assert early == {path: path.stat().st_ino for path in early}
    assert cli("audit proof --json").json["classes"] == published(21)[2]


def test_a_run_file_does_not_stand_in_for_proofs(cli):
    cli("classify 9 --engine sat --no-sieve --run r.db")
    assert cli("classify 9 --certificate proof --run r.db").code == 0
    assert cli("audit proof").code == 0
    assert cli("classify 9 --certificate proof --run other.db").code == 0
    assert cli("export other.db").out == cli("classify 9 -o -").out


def test_a_full_disk_is_an_error(cli, tmp_path):
    """The limit on file sizes stands in for it, in the process that writes the folder."""
    line = "classify 15 --williamson --workers 1 --certificate proof"
    with start(line, cwd=tmp_path) as process:
        wait_until(lambda: list(tmp_path.glob("proof/cube-*")))
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (200, 200))
        output, errors = process.communicate()
    assert (process.returncode, output, "cannot write" in errors) == (2, "", True)
    assert cli("audit proof").code == 3
    assert (cli(line).code, cli("audit proof").code) == (0, 0)


def test_links_and_pipes_are_refused(cli, copy, tmp_path):
    first = copy.path / "cube-00000001.xz"
    first.rename(tmp_path / "outside.xz")
    first.symlink_to(tmp_path / "outside.xz")
    assert cli("audit", copy.path).refused("cube-00000001.xz", "not a plain file")
    first.unlink()
    os.mkfifo(first)
    assert cli("audit", copy.path).refused("not a plain file")


def test_input_past_a_limit_is_refused(cli, made, tmp_path, monkeypatch):
    copy = Tampered(made("folds"), tmp_path / "copy")
    manifest = copy.path / "certificate.json"
    for edit, phrase in [
        ({"nwsat certificate": 3}, "newer format"),
        ({"sections": [{"divisors": [5], "cubes": 10**9}]}, "limit"),
        ({"sections": [{"divisors": [4], "cubes": 1}]}, "divisors"),
        ({"job": {"n": 999}}, "order"),
        ({"job": {"n": 15, "run": "../elsewhere"}}, "damaged"),
    ]:
        manifest.write_text(json.dumps(copy.manifest | edit))
        assert cli("audit copy").refused("certificate.json", phrase)
    manifest.write_text(json.dumps(copy.manifest))
    monkeypatch.setattr(format_, "MOST_PROOF_BYTES", 1000)
    assert cli("audit copy").refused("unpacks to over")


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 20) | st.floats() | st.text("+-ab", max_size=9),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text("nu", max_size=1), inner),
)


@settings(max_examples=40)
@given(
    st.sampled_from(["job", "encoding", "sections", "folds", "entries", "parts", "solutions"]), JSON
)
def test_no_value_in_a_header_crashes_the_audit_or_changes_its_count(
    made, tmp_path_factory, key, value
):
    copy = Tampered(made("prime power"), tmp_path_factory.mktemp("fuzz") / "copy")
    copy.cubes[copy.with_a_solution()][key] = value
    copy.reason()
    (copy.path / "certificate.json").write_text(json.dumps(copy.manifest | {key: value}))
    try:
        result = nwsat.audit(copy.path, workers=1)
    except nwsat.InputError:
        return
    assert not result.valid or result.classes == published(9)[0]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.binary(max_size=3))
def test_a_damaged_file_never_passes(made, tmp_path_factory, place, new):
    path = shutil.copytree(made("prime power"), tmp_path_factory.mktemp("fuzz") / "copy")
    data = (path / "cube-00000001.xz").read_bytes()
    damaged = data[: place % len(data)] + new + data[place % len(data) + 1 :]
    (path / "cube-00000001.xz").write_bytes(damaged)
    assert nwsat.audit(path, workers=1).valid is (damaged == data)


STORED = {
    "folds": (9, {"williamson": True}),
    "entries": (13, {"type": "ii"}),
    "parts": (11, {"williamson": True}),
    "companion": (11, {"good": True}),
}


@pytest.mark.parametrize("name", STORED)
def test_stored_certificates_of_format_1_still_pass(name):
    n, options = STORED[name]
    result = nwsat.audit(ROOT / f"tests/data/certificates/{name}")
    assert (result.valid, result.classes) == (True, nwsat.classify(n, **options).classes)


FORMULA_DIGESTS = [
    (7723, "a732de6ae149"),
    (64, "4a9b7d08c4b2"),
    (96, "22d69ce2a3bb"),
    (7899, "604f981b6e0b"),
    (32, "62be179e47da"),
    (240, "22658f1ddf8d"),
    (122, "4f00e821464d"),
    (534, "4feec34be1bc"),
]
FORMULA_JOBS = [
    (35, {"williamson": True}, "totalizer"),
    (23, {"williamson": True}, "totalizer"),
    (25, {"good": True}, "totalizer"),
    (21, {}, "totalizer"),
    (17, {}, "sequential"),
    (15, {"almost_symmetric": True, "row_sums": [1, 1, 3, 7]}, "adder"),
    (39, {"type": "ii", "u": 16}, "totalizer"),
    (15, {"williamson": True, "rows": {"B": "?-" + "?" * 13}}, "totalizer"),
]


@pytest.mark.parametrize("at", range(len(FORMULA_JOBS)))
def test_the_formulas_and_the_cubes_of_format_1_keep_their_digests(at):
    """Stored proofs refer to these clauses, and stored runs to the order of these cubes."""
    n, options, encoding = FORMULA_JOBS[at]
    (structure,) = family(n, **options).structures
    cubes = cubes_of(structure)
    strong = StrongModel(structure, cubes.divisors)
    content = (
        to_cnf(strong.model, encoding).clauses,
        list(cubes),
        strong.literals(cubes[len(cubes) // 2]),
    )
    text = repr(content).replace("compressions=", "folds=")  # as 0.3.0 named that field
    assert (len(cubes), sha256(text.encode()).hexdigest()[:12]) == FORMULA_DIGESTS[at]
