"""Numba's compiler, less the work that it would repeat or waste on loops that make no array.

This leans on Numba's internals, so any release that it was not tried with gets the usual pipeline.
"""

from __future__ import annotations

import gc
from types import CodeType
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, typed_passes, untyped_passes

from .shortcuts import QuickLowering, QuickTyping


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of one function, optimised once.

    Numba optimises each function alone, then twice with its helpers, and again in each caller.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._defined():
            if function.linkage == llvm.Linkage.linkonce_odr:  # a helper: dropped once inlined
                function.linkage = "internal"
        # Reference counts would stand in the optimiser's way, so they are pruned first too.
        self._run("always_inliner", "sroa", "simplify_cfg", "refprune")
        builder = self._codegen._pass_builder()
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)

    def _defined(self) -> list[Any]:
        return list(self.get_defined_functions())

    def _run(self, *names: str) -> None:
        passes = llvm.create_new_module_pass_manager()
        for name in names:
            getattr(passes, f"add_{name}_pass")()
        passes.run(self._final_module, self._codegen._pass_builder(opt=0))


class _HelperLibrary(_Library):
    """A helper is only ever copied into its callers, so it needs no machine code of its own."""

    def _optimize_final_module(self) -> None:
        self._run("sroa", "simplify_cfg")
        self._shared_module = self._final_module.clone()
        for function in self._defined():
            self._shared_module.get_function(function.name).linkage = "linkonce_odr"
            function.linkage = "internal"
        self._run("global_dead_code_eliminate")


class LeanCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        kind = _HelperLibrary if state.flags.no_cpython_wrapper else _Library
        state.library = kind(state.targetctx.codegen(), function.__qualname__)
        state.library.enable_object_caching()
        state.typingctx = QuickTyping(state.typingctx)
        collecting = gc.isenabled()
        gc.disable()  # it would go through the compiler's many objects again and again
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        # There are no array expressions to fuse, and no variables to release.
        needless = {typed_passes.NopythonRewrites, typed_passes.IRLegalization}
        if not any(isinstance(part, CodeType) for part in self.state.func_id.code.co_consts):
            needless.add(untyped_passes.InlineClosureLikes)
        for pipeline in pipelines:
            pipeline.passes = [
                (QuickLowering if step is typed_passes.NativeLowering else step, description)
                for step, description in pipeline.passes
                if step not in needless
            ]
        return pipelines
