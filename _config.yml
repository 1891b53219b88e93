title: Network Change Points under Local Differential Privacy
author: the netldp contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, ".*", "**.ipynb_checkpoints", book/coursework/source]

execute:
  execute_notebooks: force  # the cache would not notice a change to netldp_core
  timeout: 600
  exclude_patterns: ["book/coursework/student/*"]  # unanswered, so they would fail
  stderr_output: error

bibtex_bibfiles: [book/references.bib]

html:
  extra_footer: >-
    Text under CC BY 4.0 and code under the MIT licence. The school data, and figures drawn
    from them, are by the SocioPatterns collaboration, under CC BY-NC-SA 3.0.

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    static_site: book/_ext
  recursive_update: true
  config:
    language: en
    default_role: code
    add_module_names: false
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_use_param: false  # or a description that two arguments share is printed twice
    napoleon_use_rtype: false
    nitpick_ignore_regex: [["py:.*", ".*"]]  # docstrings give types in words
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [fit-formulas.js]
    html_context:
      default_mode: auto  # unset, the theme logs a console error
    html_theme_options:
      navbar_persistent: []  # otherwise the menu button does nothing on a phone
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_ipywidgets_js: {}  # explorers are static here, and these scripts come from the network
