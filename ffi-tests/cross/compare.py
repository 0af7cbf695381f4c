"""Compares what a tour printed on two platforms: compare.py FILE FILE. Reals, printed as bits, may differ by rounding."""

import struct
import sys
from pathlib import Path


def real(bits: str) -> float:
    return struct.unpack("d", struct.pack("q", int(bits)))[0]


def main() -> None:
    ours, theirs = (Path(name).read_text().splitlines() for name in sys.argv[1:])
    gaps = []
    for own, other in zip(ours, theirs, strict=True):
        if own.split() == other.split():
            continue
        (label, a), (other_label, b) = own.split(), other.split()
        gaps.append(abs(real(a) - real(b)) / max(1, abs(real(a))))
        is_real = max(abs(int(a)), abs(int(b))) >= 2**52
        if label != other_label or not is_real or not gaps[-1] <= 1e-9:
            sys.exit(f"{own!r} became {other!r}")
    if not ours:
        sys.exit("nothing was printed")
    print(f"{len(gaps)} of {len(ours)} lines differ" + (f", by at most {max(gaps):.0e}" if gaps else ""))


if __name__ == "__main__":
    main()
