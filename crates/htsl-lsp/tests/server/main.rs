//! Talks to the server as an editor would. `editors/neovim/test.lua` does so from a real one, and runs checks too.

mod diagnostics;
mod editor;
mod garbled;
mod imports;
mod names;
