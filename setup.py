"""Builds the extension that holds the kernels. All else is in pyproject.toml."""

import os
from concurrent.futures import ThreadPoolExecutor
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


class ParallelBuild(build_ext):
    """Compiles the sources side by side: each instruction set takes a while."""

    def build_extension(self, ext: Extension) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
                batches = pool.map(lambda source: compile_all([source], **options), sources)
                return [name for batch in batches for name in batch]

        self.compiler.compile = compile_each
        super().build_extension(ext)


kernel = Extension(
    "zlrs.native._kernel",
    sources=sorted(glob("zlrs/**/*.cpp", recursive=True)),
    depends=sorted(glob("zlrs/**/*.h", recursive=True)),
    include_dirs=["zlrs"],
    language="c++",
    libraries=["dl", "pthread"],
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    # The error bounds count every rounding, so the compiler must not fuse or reorder any.
    extra_compile_args=[
        *("-std=c++17", "-O3", "-g0", "-fvisibility=hidden", "-Wall", "-Wextra"),
        *("-fno-fast-math", "-ffp-contract=off"),
        # The vectors are written out. Where the compiler adds its own, they slow the limb code.
        *("-fno-tree-vectorize", "-fno-tree-slp-vectorize"),
    ],
    optional=True,  # with no compiler, the gmpy2 engine does all the work
)

setup(
    ext_modules=[kernel],
    cmdclass={"build_ext": ParallelBuild},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
