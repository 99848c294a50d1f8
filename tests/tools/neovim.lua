-- What a user does in Neovim, by the keys that the manual binds. An error leaves Neovim to `cquit`.

-- The limit only ends a test that has failed.
local function await(what, has_happened)
  assert(vim.wait(120000, has_happened, 10), "never happened: " .. what)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "x", false)
end

local function await_line(number, expected)
  await(expected, function() return vim.fn.getline(number) == expected end)
end

-- The prompts, answered.
vim.ui.input = function(_, confirm) confirm("sum") end
vim.ui.select = function(choices, _, choose) choose(choices[1]) end

vim.cmd("edit " .. vim.fn.fnameescape("a é.src"))
await("a diagnostic", function() return #vim.diagnostic.get(0) == 1 end)
local found = vim.diagnostic.get(0)[1]
assert(found.message:find("`y` is not declared", 1, true), found.message)
assert(found.lnum == 1 and found.col == #"(* é😀 *) x:=", vim.inspect(found))

press("2Gfyr1")
await("no diagnostic", function() return #vim.diagnostic.get(0) == 0 end)

press("4G$K")
await("the type", function()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.fn.getbufline(vim.fn.winbufnr(window), 1)[1] == "x : intvar" then return true end
  end
end)

press("gd")
await("the declaration", function() return vim.deep_equal(vim.api.nvim_win_get_cursor(0), { 1, 4 }) end)

press("grn")
await_line(4, "print  sum")

press("grf")
await_line(3, "(new x in x := 2);")

press("grr")
await("the references", function() return #vim.fn.getqflist() == 3 end)
vim.cmd("cclose | write | edit b.little")

local little = vim.api.nvim_get_current_buf()
await("the server", function() return next(vim.lsp.buf_get_clients(little)) ~= nil end)
press("4Ggra")
await_line(4, "if not(b) then b := true else b := false")
vim.cmd("write | qall")
