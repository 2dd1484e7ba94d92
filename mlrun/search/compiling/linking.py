"""Has LLVM optimise a kernel once, together with all that it calls.

By itself, numba optimises each function, makes machine code and a Python wrapper for it, and then does the first two
again in each caller. Here a called function is only lowered, to a *part*.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mlrun.search.compiling.passes import RememberingTyper, kernel_pipeline
from mlrun.search.compiling.references import mark_references


class _PartLibrary(JITCodeLibrary):
    """A function's LLVM code as it was lowered, and the libraries that it calls."""

    state: Any = None  # of its compiler

    def add_ir_module(self, module: Any) -> None:
        for function in [one for one in module.functions if one.blocks and self.state]:
            if function.name.startswith("_ZN5mlrun"):
                mark_references(self.state.targetctx, self.state.args, function)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """For a caller that plain numba compiles, such as a user's operator. It expects a library to be complete."""
        module = _own_module(self).clone()
        for library in _all_called(self):
            module.link_in(_own_module(library), preserve=True)
        return module


class _Whole(_PartLibrary):
    """A kernel that Python calls."""

    get_pointer_to_function = JITCodeLibrary.get_pointer_to_function
    _get_module_for_linking = JITCodeLibrary._get_module_for_linking

    def finalize(self) -> None:
        module = self._final_module
        own = {one.name for one in (*module.functions, *module.global_variables) if not one.is_declaration}
        for library in _all_called(self):
            module.link_in(_own_module(library), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = llvm.Linkage.internal
        self._optimize_final_module()
        self._finalize_final_module()

    def _optimize_final_module(self) -> None:
        """numba would first run other passes, for reference counts that kernels do not have."""
        tuning = llvm.create_pipeline_tuning_options(speed_level=config.OPT)
        tuning.loop_vectorization, tuning.slp_vectorization = bool(config.LOOP_VECTORIZE), bool(config.SLP_VECTORIZE)
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _own_module(library: Any) -> Any:
    """A part's code without what it calls."""
    is_part = isinstance(library, _PartLibrary)
    return JITCodeLibrary._get_module_for_linking(library) if is_part else library._get_module_for_linking()


def _all_called(library: Any) -> list[Any]:
    """Callers come first, since linking drops a function that nothing needs yet."""
    order: dict[Any, None] = {}

    def visit(caller: Any) -> None:
        for called in caller._linking_libraries if isinstance(caller, _PartLibrary) else ():
            if called not in order:
                visit(called)
                order[called] = None

    visit(library)
    return list(order)[::-1]


class _KernelCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.typingctx = RememberingTyper(self.state.typingctx)

    def define_pipelines(self) -> list[Any]:
        return [kernel_pipeline(self.state)]


class PartCompiler(_KernelCompiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _PartLibrary(self.state.targetctx.codegen(), "part")
        self.state.library.state = self.state
        self.state.flags.no_compile = True

    def compile_extra(self, function: Any) -> Any:
        compiled, key = super().compile_extra(function), object()
        self.state.targetctx.insert_user_function(key, compiled.fndesc, [compiled.library])
        return compiled._replace(entry_point=key)


class WholeCompiler(_KernelCompiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Whole(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
