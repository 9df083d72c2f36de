-- A mix of what scripts do. The host provides `size` and `sentence()`. Nothing printed depends on
-- the order of a hash table, which changes from run to run.
math.randomseed(7)

local function count_words()
  local counts, words = {}, {}
  for _ = 1, size * 150 do
    for word in sentence():gmatch("%a+") do counts[word] = (counts[word] or 0) + 1 end
  end
  for word in pairs(counts) do words[#words + 1] = word end
  table.sort(words, function(a, b)
    if counts[a] ~= counts[b] then return counts[a] > counts[b] end
    return a < b
  end)
  return #words .. " " .. table.concat(words, ","):sub(1, 40):gsub("%a+", string.upper)
end

local function insert(node, key)
  if not node then return { key = key } end
  if key < node.key then return { key = node.key, left = insert(node.left, key), right = node.right } end
  return { key = node.key, left = node.left, right = insert(node.right, key) }
end

local function height(node)
  return node and 1 + math.max(height(node.left), height(node.right)) or 0
end

local function grow_persistent_trees()
  local total = 0
  for _ = 1, size do
    local root
    for _ = 1, 300 do root = insert(root, math.random(100000)) end
    total = total + height(root)
  end
  return total
end

local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector:scaled(factor) return vector(self.x * factor, self.y * factor) end
function Vector:length() return math.sqrt(self.x * self.x + self.y * self.y) end

local function orbit()
  local position, velocity = vector(1, 0), vector(0, 1.1)
  for _ = 1, size * 600 do
    local distance = position:length()
    velocity = velocity + position:scaled(-0.001 / (distance * distance * distance))
    position = position + velocity:scaled(0.001)
  end
  return ("%.4f %.4f"):format(position.x, position.y)
end

local function edit_distances()
  local total = 0
  for _ = 1, size * 3 do
    local a, b, row = { sentence():byte(1, -1) }, { sentence():byte(1, -1) }, {}
    for j = 0, #b do row[j] = j end
    for i = 1, #a do
      local diagonal = row[0]
      row[0] = i
      for j = 1, #b do
        local best = diagonal + (a[i] == b[j] and 0 or 1)
        diagonal = row[j]
        if diagonal + 1 < best then best = diagonal + 1 end
        if row[j - 1] + 1 < best then best = row[j - 1] + 1 end
        row[j] = best
      end
    end
    total = total + row[#b]
  end
  return total
end

local function serialize(value)
  if type(value) ~= "table" then return ("%q"):format(value) end
  local parts = {}
  for i, item in ipairs(value) do parts[i] = serialize(item) end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function compile_data()
  local total = 0
  for i = 1, size * 40 do
    local text = serialize({ i, { sentence(), i / 8, { true, -i } }, ("x"):rep(i % 50) })
    local copy = load("local data = " .. text .. " return function() return data end")()()
    total = total + copy[1] + #copy[2][1] + #string.pack("<i4z", i, copy[3])
  end
  return total
end

local function generate_and_fail()
  local numbers = coroutine.wrap(function()
    for i = 1, math.maxinteger do coroutine.yield(i ~ i >> 3) end
  end)
  local function validate(number)
    if number % 7 == 0 then error({ code = number }) end
    return number & 0xff
  end
  local total = 0
  for _ = 1, size * 1500 do
    local ok, result = pcall(validate, numbers())
    total = total + (ok and result or result.code)
  end
  return total
end

print("words", count_words())
print("trees", grow_persistent_trees())
print("orbit", orbit())
print("distances", edit_distances())
print("data", compile_data())
print("coroutines", generate_and_fail())
