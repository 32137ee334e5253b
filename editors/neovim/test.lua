-- Drives `htsl lsp` from Neovim, set up by the lines that the manual gives.
-- From the repository's root, with `htsl` on the path: nvim --clean --headless -l editors/neovim/test.lua

local MODEL = [[
enum Mode { idle, busy }
program clock {
  /* 😀 */ cell hand: int; // where it points
  loop {
    var next = hand + 1;
    hand := next % 3;
    observe;
  }
}
property early: G hand < 2 using hand = 0;
property natural: G hand >= 0;
]]

-- Nobody knows whether this holds, so its check runs until it is cancelled.
local COLLATZ = [[
program collatz {
  cell n: int = *;
  while n > 1 { n := ite(n % 2 = 0, n / 2, 3 * n + 1); }
}
property ends: F done;
]]

---@param what string
---@param is_so fun(): boolean
local function await(what, is_so)
  assert(vim.wait(60000, is_so, 20), "waited in vain for " .. what .. "\n" .. vim.inspect(vim.diagnostic.get(0)))
end

---@param found any
---@param expected any
local function same(found, expected)
  assert(vim.deep_equal(found, expected), vim.inspect(found) .. " is not " .. vim.inspect(expected))
end

---@param number integer From 1.
---@return string
local function line(number)
  return vim.fn.getline(number) --[[@as string]]
end

---@return string[] # Each as `line: message`, without its help, in the order of the lines.
local function diagnostics()
  local found = vim.tbl_map(function(each)
    return ("%02d: %s"):format(each.lnum + 1, each.message:match("[^\n]*"))
  end, vim.diagnostic.get(0))
  table.sort(found)
  return found
end

---@param text string
---@return vim.lsp.Client
local function open(text)
  local path = vim.fn.tempname() .. " é#.htsl"
  vim.fn.writefile(vim.split(text, "\n", { trimempty = true }), path)
  vim.cmd.edit({ vim.fn.fnameescape(path), bang = true })
  await("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) == 1 end)
  return vim.lsp.get_clients({ bufnr = 0 })[1]
end

---@param number integer
---@param word string
local function go_to(number, word)
  vim.api.nvim_win_set_cursor(0, { number, assert(line(number):find(word, 1, true)) - 1 })
end

---@param client vim.lsp.Client
---@param method vim.lsp.protocol.Method.ClientToServer.Request
---@return any
local function ask(client, method)
  local answer = assert(client:request_sync(method, vim.lsp.util.make_position_params(0, "utf-16"), 60000, 0))
  assert(not answer.err, vim.inspect(answer.err))
  return answer.result
end

--- Waits for the editor to have a lens whose title starts so, and runs it.
---@param client vim.lsp.Client
---@param title string
local function click(client, title)
  local command ---@type lsp.Command?
  await("the lens " .. title, function()
    for _, each in ipairs(vim.lsp.codelens.get({ bufnr = 0 })) do
      command = each.lens.command
      if command and vim.startswith(command.title, title) then return true end
    end
    return false
  end)
  client:exec_cmd(assert(command), { bufnr = 0 })
end

local manual = table.concat(vim.fn.readfile("docs/editors.md"), "\n")
assert(loadstring(manual:match("```lua\n(.-)```")))()

local status ---@type integer?
vim.lsp.config("htsl", { on_exit = function(code) status = code end })

local progress = {} ---@type lsp.ProgressParams[]
vim.api.nvim_create_autocmd("LspProgress", { callback = function(event) table.insert(progress, event.data.params) end })

local client = open(MODEL)

-- Navigation, past a character that takes two UTF-16 units and four bytes.
go_to(10, "hand")
vim.lsp.buf.definition()
await("the jump", function() return vim.fn.line(".") == 3 end)
same(line(3):sub(vim.fn.col("."), -1), "hand: int; // where it points")
go_to(6, "next")
same(ask(client, "textDocument/hover").contents.value, "```htsl\nvar next: int\n```")
same(vim.tbl_map(function(each) return each.name end, ask(client, "textDocument/documentSymbol")),
  { "Mode", "clock", "early", "natural" })
assert(vim.iter(ask(client, "textDocument/completion")):any(function(each) return each.label == "busy" end))

go_to(3, "hand")
vim.lsp.buf.rename("pointer")
await("the new name", function() return line(11) == "property natural: G pointer >= 0;" end)
same(line(3), "  /* 😀 */ cell pointer: int; // where it points")

-- Errors follow the edits.
vim.api.nvim_buf_set_lines(0, 5, 7, true, { "pointer = next;", "pointer := busy", "observe;" })
await("three errors", function() return #diagnostics() == 3 end)
same(diagnostics(), {
  "06: an assignment is written with `:=`, not `=`",
  "07: expected `int`, found `Mode`",
  "07: missing `;` after `busy`",
})
vim.api.nvim_buf_set_lines(0, 5, 8, true, { "pointer:=next%3;observe;" })
await("no error", function() return #diagnostics() == 0 end)
vim.lsp.buf.format({ timeout_ms = 60000 })
same({ line(6), line(7) }, { "    pointer := next % 3;", "    observe;" })

-- The text that is checked has never been saved.
click(client, "Check early")
await("the verdict", function() return #diagnostics() > 0 end)
same(diagnostics(), {
  "07: `early` fails here, at step 1 of clock",
  "10: `early` is violated: `pointer < 2` is false at step 1",
  "10: hint: the hint `pointer = 0` is false at step 0 of some execution, so it was of no use",
})
local page ---@type string?
---@diagnostic disable-next-line: duplicate-set-field
vim.ui.open = function(uri) page = vim.uri_to_fname(uri) end
click(client, "Open the report")
await("the page", function() return page ~= nil end)
same(vim.fn.readfile(assert(page))[1], "<!doctype html>")
click(client, "Check natural")
await("the second verdict", function() return diagnostics()[4] == "11: `natural` holds" end)
vim.api.nvim_buf_set_lines(0, 0, 0, true, { "// edited" })
await("the results to go", function() return #diagnostics() == 0 end)
same(vim.fn.filereadable(assert(page)), 0)

-- A long check shows progress, holds nothing up, and ends by its lens or by its progress bar.
client = open(COLLATZ)
local ways = {
  function() click(client, "Cancel the check") end,
  function() client:notify("window/workDoneProgress/cancel", { token = progress[1].token }) end,
}
for _, cancel in ipairs(ways) do
  progress = {}
  click(client, "Check ends")
  await("progress", function() return #progress > 1 end)
  same({ progress[1].value.title, progress[2].value.kind }, { "Checking ends", "report" })
  same(#ask(client, "textDocument/documentSymbol"), 2)
  cancel()
  await("the end", function() return progress[#progress].value.kind == "end" end)
  same(progress[#progress].value.message, "cancelled")
end

client:stop()
await("the server to leave", function() return status ~= nil end)
same(status, 0)
print("passed\n")
