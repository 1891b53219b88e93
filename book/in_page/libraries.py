"""The libraries that the chapters use and the page lacks."""

# Each module, and the library for want of which it cannot be imported.
_MODULES = {
    "IPython": "Jupyter",
    "ipywidgets": "Jupyter",
    "joblib": "joblib",
    "matplotlib": "Matplotlib",
    "networkx": "NetworkX",
    "pandas": "pandas",
    "scipy": "SciPy",
    "netldp_core.notebook.experiments": "pandas",
    "netldp_core.notebook.plots": "Matplotlib",
    "netldp_core.notebook.widgets": "Matplotlib",
    # A reader's saved code may import those three by their old paths.
    "netldp_core.experiments": "pandas",
    "netldp_core.plots": "Matplotlib",
    "netldp_core.widgets": "Matplotlib",
}
#: Our functions and methods that import a library only when they are called.
FUNCTIONS = {"load": "pandas", "plot": "Matplotlib", "read_edges": "pandas"}


def lacking(module: str) -> set[str]:
    """Name the library, if any, without which this module cannot be imported."""
    return {library for name, library in _MODULES.items() if f"{module}.".startswith(f"{name}.")}
