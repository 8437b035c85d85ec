"""Recognises hardware and operating systems in free text, such as a tracker's platform field or a list's name."""

import re
from functools import lru_cache

HARDWARE = {
    "Sparc": r"(?:ultra)?sparc(?:64|v9)?|sun4[a-z]?|sun(?! ?(?:jdk|java|jvm|jre|micro|os))",
    "X86": r"x86(?:[_-]64)?|i[3-6]86|x64|amd64|ia32|intel|pc",
    "Arm": r"arm(?:64|v\d\w*|hf|el)?|aarch64|raspberry",
    "PowerPC": r"power ?pc|(?:mac)?ppc(?:64\w*)?|power[5-9]",
    "OtherHardware": r"mips\w*|hppa|vax|m68k|mac68k|s390x?|ia64|itanium|risc-?v\w*|sgi|dec",
}
SYSTEMS = {
    "Windows": r"windows\w*|win(?: ?(?:32|64|xp|nt|vista|2k\d?|\d+))?|xp|vista|cygwin|mingw\w*|msvc",
    "Linux": r"linux|ubuntu|debian|fedora|centos|rhel\d*|red ?hat|(?:open)?suse|sles|gentoo",
    "Mac": r"mac(?:intosh|osx?)?|os ?x|darwin",
    "BSD": r"(?:free|open|net)?bsd",
    "Solaris": r"(?:open)?solaris|sunos|illumos",
    "Android": r"android",
    "IOS": r"ios|iphone|ipad",
    "OtherSystem": r"aix|hp-?ux|irix|os/2|z/os|beos|qnx|tizen|blackberry",
}
_PATTERNS = {
    name: re.compile(rf"(?<![a-z0-9])(?:{words})(?![a-z])", re.IGNORECASE)
    for name, words in (HARDWARE | SYSTEMS).items()
}


@lru_cache(maxsize=65536)
def platforms_in(text: str) -> tuple[str, ...]:
    """The keys of `HARDWARE` and `SYSTEMS` that the text names, hardware first."""
    return tuple(name for name, pattern in _PATTERNS.items() if pattern.search(text))


def platform_of(text: str) -> str | None:
    """The first platform that the text names."""
    return next(iter(platforms_in(text)), None)
