//! What ends each page of `--help`.

pub(super) const ALL: &str = "\
Examples:
  rqlc graph.rql -F facts                       # run a program on the files in `facts`
  rqlc graph.rql -F facts --why 'path(1, 3)'    # show why a fact holds
  rqlc repl graph.rql -F facts                  # ask questions at a prompt
  rqlc check graph.rql                          # report mistakes
  rqlc build graph.rql -o graph                 # make an executable";

pub(super) const RUN: &str = "\
Examples:
  rqlc run graph.rql -F facts                            # print the outputs
  rqlc run graph.rql -F facts -D results --format csv    # write them to files
  rqlc run graph.rql -F facts --query 'path(1, x)'       # compute only these rows
  rqlc run graph.rql -F facts --why 'path(1, 3)'         # show why a fact holds
  rqlc run analysis.dl -F facts -D results -j 4          # as with Soufflé";

pub(super) const REPL: &str = "\
Examples:
  rqlc repl graph.rql -F facts    # then type `? path(1, x)`, or `:help`
  rqlc repl --dialect textbook    # start without a program";

pub(super) const CHECK: &str = "\
Examples:
  rqlc check graph.rql
  rqlc check graph.rql --wno cross-product      # without one kind of warning
  rqlc check graph.rql --message-format json    # for an editor";

pub(super) const PLAN: &str = "\
Examples:
  rqlc plan graph.rql
  rqlc plan graph.rql --query 'path(1, x)'    # the plan for one question
  rqlc plan graph.rql --format dot | dot -T svg -o graph.svg";

pub(super) const BUILD: &str = "\
Examples:
  rqlc build graph.rql -o graph                  # then: ./graph -F facts
  rqlc build graph.rql -o graph --opt-level 0    # compile sooner, run slower";

pub(super) const GEN: &str = "\
Examples:
  rqlc gen graph.rql -o src/graph.rs    # a module of your crate
  rqlc gen graph.rql --crate graph      # a crate of its own";

pub(super) const LSP: &str = "\
Examples:
  rqlc lsp                                 # the command to give to your editor
  echo 'src/main.dl -M DEBUG' > .rqlc      # the flags that it is to check a program with";

pub(super) const CACHE: &str = "\
Examples:
  rqlc cache          # where it is, what it holds, and its limit
  rqlc cache clear

RQLC_CACHE names its folder, and RQLC_CACHE_LIMIT its size, such as 500M [default: 2G].";

pub(super) const COMPLETIONS: &str = "\
Examples:
  rqlc completions bash > ~/.local/share/bash-completion/completions/rqlc
  rqlc completions zsh > ~/.zfunc/_rqlc
  rqlc completions fish > ~/.config/fish/completions/rqlc.fish";
