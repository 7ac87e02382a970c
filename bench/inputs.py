"""The inputs, which are files in bench/corpus. `fetch.sh` builds the real ones, and the others are made here."""

import array
import json
import random
import re
import string
from collections.abc import Callable, Iterable
from ctypes import c_size_t
from functools import partial
from pathlib import Path

from buffers import Buffer
from builds import BENCH, helpers, run

CORPUS = BENCH / "corpus"
MIB = 1 << 20
TEXTS = ["dna", "english", "xml", "sources", "proteins", "genomes"]
FILES = ["executable", "data", "archive", "logs", "table", "fasta", "japanese", "compressed"]
FETCHED = {"texts": TEXTS, "files": FILES, "large": ["sources-500"], "mixed": ["mixed"]}
_FAMILIES, _DNA_FAMILIES = (BENCH.parent / "src/testing/families.rs").read_text().split("pub const DNA")
FAMILIES = re.findall(r'^    \("([\w+-]+)",', _FAMILIES, re.MULTILINE)
REPETITIVE_DNA = re.findall(r'^    \("([\w+-]+)",', _DNA_FAMILIES, re.MULTILINE)
# The symbols of a text of random integers.
INTEGERS = 4_000_000
# How many values those take, and the alphabet that they are spread over.
ALPHABETS = {
    **{f"k={k}": (k, k) for k in (2, 300, 65_536)},
    **{
        f"k={name}": (int(share * INTEGERS),) * 2
        for name, share in (("n:8", 1 / 8), ("n:2", 1 / 2), ("n", 1), ("3n", 3))
    },
    "4-of-3n": (4, 3 * INTEGERS),
    "n:8-of-n": (INTEGERS // 8, INTEGERS),
}
# The bases of one strand, in the inputs that are hard for the transform of DNA.
HARD_BASES = 48_000_000
MAMMAL_BASES = 3_100_000_000


def path_of(name: str) -> Path:
    """Makes the input on first use. Any other name is a file's."""
    path = CORPUS / name
    if name in MADE and not path.exists():
        CORPUS.mkdir(exist_ok=True)
        with (draft := path.with_name(f"{name}.part")).open("wb") as file:
            file.writelines(MADE[name]())
        draft.rename(path)
    for group, names in FETCHED.items():
        if name in names and not path.exists():
            run(BENCH / "fetch.sh", group)
    return path if path.exists() else Path(name).resolve()


def read(name: str) -> bytes:
    return path_of(name).read_bytes()


def _helped(function: str, size: int, *arguments: object) -> bytes:
    getattr(helpers(), function)(*arguments, made := Buffer(size))
    return made.memory[:]


def _family(name: str, size: int = 16 * MIB) -> list[bytes]:
    return [_helped("family", size, Buffer.of(name.encode()))]


def _genome(bases: int) -> list[bytes]:
    return [_helped("synthetic_genome", bases // 4, Buffer.of(read("dna")))]


def _copies(per_mille: int, size: int) -> bytes:
    return _helped("ten_copies", size, Buffer.of(read("dna")), c_size_t(per_mille))


def _packed(letters: bytes) -> list[bytes]:
    letters = letters * (HARD_BASES // len(letters) + 1)
    return [_helped("pack", HARD_BASES // 4, Buffer.of(letters[:HARD_BASES]))]


def _tokens(name: str, code: str) -> list[bytes]:
    """The words and punctuation marks, numbered from 1 in order of first sight. 16 bits wrap around."""
    numbers: dict[bytes, int] = {}
    words = (numbers.setdefault(word, len(numbers) + 1) for word in re.findall(rb"\w+|[^\w\s]", read(name)))
    return [array.array(code, (word % 65536 if code == "H" else word for word in words)).tobytes()]


def _integers(values: int, span: int, len: int = INTEGERS) -> list[bytes]:
    return [_helped("integers", 4 * len, c_size_t(values), c_size_t(span))]


def _scattered_words() -> list[bytes]:
    """English words, with numbers from all over an alphabet of three times their count."""
    words = array.array("I", read("english-u32"))[:INTEGERS]
    return [array.array("I", (word * 2654435761 % (3 * INTEGERS) for word in words)).tobytes()]


def _token_lines() -> list[bytes]:
    """Strings of 40 tokens each."""
    tokens = array.array("H", (token or 1 for token in array.array("H", read("sources-u16"))))
    del tokens[len(tokens) // 40 * 40 :]
    tokens[39::40] = array.array("H", bytes(len(tokens) // 20))
    return [tokens.tobytes()]


def _haplotypes(per_mille: int) -> list[bytes]:
    return [_helped("two_haplotypes", HARD_BASES // 4, Buffer.of(read("dna")), c_size_t(per_mille))]


def _strings(pieces: Iterable[bytes]) -> Iterable[bytes]:
    """libsais accepts no empty string."""
    return (piece + b"\0" for piece in pieces if piece)


def _cut(text: bytes, size: int) -> Iterable[bytes]:
    return (text[start : start + size] for start in range(0, len(text), size))


def _record(name: bytes, letters: bytes) -> list[bytes]:
    return [b">%s\n" % name, *(line + b"\n" for line in _cut(letters, 60))]


def _haplotype_records() -> list[bytes]:
    """The first half of the chromosome, and a copy with one letter in a thousand drawn anew."""
    first = read("dna")[: 25 * MIB]
    second, draws = bytearray(first), random.Random(1)
    for _ in range(len(first) // 1000):
        second[draws.randrange(len(first))] = draws.choice(b"ACGT")
    return _record(b"first", first) + _record(b"second", bytes(second))


def _mammal() -> Iterable[bytes]:
    """Twenty records of one line each, with a million N in the middle."""
    [packed] = _genome(MAMMAL_BASES)
    size = len(packed) // 20
    for number in range(20):
        letters = bytearray(4 * size)
        for i in range(4):
            table = bytes(b"ACGT"[byte >> 6 - 2 * i & 3] for byte in range(256))
            letters[i::4] = packed[number * size : (number + 1) * size].translate(table)
        letters[2 * size : 2 * size + 10**6] = b"N" * 10**6
        yield from (b">chr%d\n" % (number + 1), bytes(letters), b"\n")


def _shard(text: bytes) -> Iterable[bytes]:
    """JSON lines with 4,000 ASCII characters to a document."""
    plain = bytes(byte if 0 < byte < 128 else ord("?") for byte in range(256))
    return (json.dumps({"text": piece.decode()}).encode() + b"\n" for piece in _cut(text.translate(plain), 4000))


def _rotated(text: bytes, step: int) -> bytes:
    """Other letters, with the same repeats."""
    letters = string.ascii_letters.encode()
    return text.translate(bytes.maketrans(letters, letters[step:] + letters[:step]))


def _one_phrase() -> bytes:
    phrase, noise = read("english")[5000:5300], read("proteins")
    return b"".join(phrase + piece for piece in _cut(noise[:50_000_000], 50))


MADE: dict[str, Callable[[], Iterable[bytes]]] = {
    **{name: partial(_family, name) for name in FAMILIES},
    "ten-copies": lambda: [_copies(1, 50 * MIB)],
    "synthetic-genome": partial(_genome, 500_000_000),
    "synthetic-96m": partial(_genome, HARD_BASES),
    "dna-near-copies": lambda: _packed(_copies(1, HARD_BASES)),
    "dna-exact-copies": lambda: _packed(_copies(0, HARD_BASES)),
    "dna-one-run": lambda: _packed(b"A"),
    "dna-runs": lambda: _packed(b"".join(b"ACGT"[i * i % 7 % 4 :][:1] * (1 + i * i % 1999) for i in range(50_000))),
    "dna-period-171": lambda: _packed(_copies(0, MIB)[50_000:50_171]),
    "dna-without-a": lambda: _packed(re.sub(b"[^CGT]", b"", read("dna").replace(b"A", b"G"))),
    **{
        name: partial(lambda name: [_helped("hard_dna", HARD_BASES // 4, Buffer.of(name.encode()))], name)
        for name in REPETITIVE_DNA
    },
    "haplotypes-exact": partial(_haplotypes, 0),
    "haplotypes-near": partial(_haplotypes, 1),
    **{name: partial(_integers, *alphabet) for name, alphabet in ALPHABETS.items()},
    "k=n-twice": lambda: 2 * _integers(INTEGERS, INTEGERS, INTEGERS // 2),
    "words-of-3n": _scattered_words,
    "sources-24": lambda: [read("sources")[: 24 * MIB]],
    "lines-24": lambda: _strings(read("sources-24").replace(b"\0", b"").split(b"\n")),
    "lines-u16": _token_lines,
    "dna.fa": lambda: _record(b"X", read("dna")),
    "synthetic-mammal.fa": _mammal,
    "haplotypes.fa": _haplotype_records,
    "three-letters.fa": lambda: _record(b"X", read("dna").upper().replace(b"C", b"T")),
    **{f"{name}-u16": partial(_tokens, name, "H") for name in ("english", "sources")},
    **{f"{name}-u32": partial(_tokens, name, "I") for name in ("english", "sources")},
    "english.jsonl": lambda: _shard(read("english")),
    "sources.jsonl": lambda: _shard(read("sources")),
    "sources-500.jsonl": lambda: _shard(read("sources-500")),
    "sources-5000.jsonl": lambda: (line for i in range(10) for line in _shard(_rotated(read("sources-500"), i))),
    "copies.jsonl": lambda: _shard((read("sources")[: 5 * MIB + 1]) * 100),
    "one-phrase.jsonl": lambda: _shard(_one_phrase()),
}
