import array
import mmap
import os
import signal
import threading
import time
import tracemalloc

import numpy as np
import pytest

import divsufsort

RANDOM = np.random.default_rng(2)


def expect_definitions(text, values):
    order = sorted(range(len(values)), key=lambda start: values[start:])
    lcp = [
        len(os.path.commonprefix([values[a:], values[b:]])) for a, b in zip([len(values), *order], order, strict=False)
    ]
    sa = divsufsort.suffix_array(text)
    assert sa.dtype == np.int32 and sa.tolist() == order
    assert [part.tolist() for part in divsufsort.suffix_and_lcp_arrays(text, threads=3)] == [order, lcp]
    for given in sa, order, sa.astype(">u8"):
        assert divsufsort.lcp_array(text, given).tolist() == lcp
    transform, primary = divsufsort.bwt(text)
    assert transform.tolist() == values[-1:] + [values[start - 1] for start in order if start]
    assert divsufsort.inverse_bwt(transform, primary).tolist() == values


@pytest.mark.parametrize("kind", [f"{order}{sign}{size}" for order in "<>" for sign in "iu" for size in (1, 2, 4, 8)])
def test_integer_arrays_sort_by_value(kind):
    least, most = np.iinfo(kind).min, np.iinfo(kind).max
    for choices in [least, least + 1, 0, 1, most - 1, most], [0, 1, 127], [most - 2, most], [least, least + 100]:
        text = np.array([choices[i] for i in RANDOM.integers(len(choices), size=200)], kind)
        unaligned = np.frombuffer(b"x" + text.tobytes(), kind, offset=1)
        for view in text, text[::-3], unaligned, text[:1], text[:0]:
            expect_definitions(view, view.tolist())


@pytest.mark.parametrize("text", ["", "banana", "déjà vu", "\uffff\U00010000a\ud800\uffff\U00010000"])
def test_a_str_sorts_by_code_point(text):
    expect_definitions(text, list(map(ord, text)))


def test_buffers_and_mapped_files(tmp_path):
    (tmp_path / "text").write_bytes(data := b"mississippi\0\xff")
    with open(tmp_path / "text") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        for text in data, bytearray(data), memoryview(data).cast("c"), mapped, np.memmap(file.name, mode="r"):
            expect_definitions(text, list(data))
    expect_definitions(memoryview(data)[::2], list(data[::2]))
    expect_definitions(array.array("h", [3, -1, 300, -1]), [3, -1, 300, -1])


@pytest.mark.parametrize("kind", ["u1", "u2", "i4"])
def test_a_plain_text_is_not_copied(kind):
    text = RANDOM.integers(100, size=1_000_000).astype(kind)
    text.flags.writeable = False
    divsufsort.suffix_array(text[:9])
    tracemalloc.start()
    sa = divsufsort.suffix_array(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sa.nbytes <= peak < sa.nbytes + len(text) // 2


@pytest.mark.parametrize(
    "text", [None, 7, [1, 2], np.zeros(3), np.zeros((2, 2), int), np.array(["a"]), array.array("d")]
)
def test_anything_else_is_a_type_error(text):
    with pytest.raises(TypeError, match="a text is a str, a bytes-like object"):
        divsufsort.suffix_array(text)


def test_wrong_arguments_are_value_errors():
    for sa in [0, 1], [0, 1, 3], [0, -1, 2], [0, 1, 2**32 + 2], np.array([0, 1, 9], "i4"):
        with pytest.raises(ValueError):
            divsufsort.lcp_array(b"abc", sa)
    for primary in -1, 0, 1, 3, 2**70:
        with pytest.raises(ValueError):
            divsufsort.inverse_bwt(b"ab", primary)
    with pytest.raises(ValueError, match="256 distinct"):
        divsufsort.bwt(np.arange(300))
    with pytest.raises(ValueError, match="threads"):
        divsufsort.suffix_array(b"ab", threads=-1)
    assert len(divsufsort.lcp_array(bytes(5000), RANDOM.integers(5000, size=5000))) == 5000


def test_a_panic_is_an_ordinary_exception(tmp_path, capfd):
    (text := tmp_path / "text").write_bytes(b"banana")
    divsufsort.build(text, sa := tmp_path / "sa")
    with pytest.raises(RuntimeError, match="has a bug: .*out of range"):
        divsufsort.Index.open(text, sa)._array.read(99, np.zeros(1, "i8"))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("threads", [1, 4])
def test_ctrl_c_ends_a_call_and_leaves_no_thread(threads):
    text, sa = RANDOM.integers(4, size=100_000_000, dtype="u1"), np.full(100_000_000, -1, "i4")
    before = len(os.listdir("/proc/self/task"))

    def interrupt():
        # This thread runs only if the call has released the GIL.
        while len(os.listdir("/proc/self/task")) < before + 2:
            time.sleep(0.001)
        os.kill(os.getpid(), signal.SIGINT)

    (other := threading.Thread(target=interrupt)).start()
    with pytest.raises(KeyboardInterrupt):
        divsufsort._native.sort(text, sa, None, threads)
    other.join()
    assert (sa == -1).any(), "the sort ran to its end"
    time.sleep(0.1)
    assert len(os.listdir("/proc/self/task")) == before


def test_dna_gives_the_transform_of_its_letters():
    letters = "".join(RANDOM.choice(list("ACGT"), 1001))
    both = letters + letters[::-1].translate(str.maketrans("ACGT", "TGCA"))
    transform, primary = divsufsort.bwt(both.encode())
    found = divsufsort.dna_bwt(letters, strands=2, rate=7, threads=3)
    unpacked = [b"ACGT"[byte >> shift & 3] for byte in found.bwt.tolist() for shift in (6, 4, 2, 0)]
    assert (unpacked[: len(both)], found.primary) == (transform.tolist(), primary)
    assert found.samples.tolist() == [len(both), *divsufsort.suffix_array(both).tolist()][::7]
    assert divsufsort.dna_bwt(b"\x8f\x13", length=7, rate=2).samples.tolist() == [7, 4, 5, 3]
    with pytest.raises(ValueError, match="4"):
        divsufsort.dna_bwt("ACGTNA")
