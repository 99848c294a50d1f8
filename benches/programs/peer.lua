-- The benchmarks as one would write them in Lua, which checks no overflow. Usage: NAME N
-- LuaJIT has no integer division, so for it the one use is replaced by `/`, which is exact there.
local benchmarks = {}

function benchmarks.count(n)
  local sum = 0
  for i = 0, n - 1 do sum = sum + i end
  return sum
end

function benchmarks.collatz(n)
  local steps = 0
  for start = 1, n - 1 do
    local x = start
    while x ~= 1 do
      if x % 2 == 0 then x = x // 2 else x = 3 * x + 1 end
      steps = steps + 1
    end
  end
  return steps
end

function benchmarks.primes(n)
  local found = 0
  for p = 2, n - 1 do
    local d = 2
    while d * d <= p and p % d ~= 0 do d = d + 1 end
    if d * d > p then found = found + 1 end
  end
  return found
end

local function fib(k)
  if k < 2 then return k else return fib(k - 1) + fib(k - 2) end
end
benchmarks.fibonacci = fib

local function ack(m, k)
  if m == 0 then return k + 1 elseif k == 0 then return ack(m - 1, 1) else return ack(m - 1, ack(m, k - 1)) end
end
function benchmarks.ackermann(n) return ack(3, n) end

local function A(k, x1, x2, x3, x4, x5)
  local function B()
    k = k - 1
    return A(k, B, x1, x2, x3, x4)
  end
  if k <= 0 then return x4() + x5() else return B() end
end

benchmarks["man-or-boy"] = function(n)
  local function constant(value) return function() return value end end
  local one, minus, zero, sum = constant(1), constant(-1), constant(0), 0
  for i = 0, n - 1 do sum = sum + A(7 + i % 4, one, minus, minus, one, zero) end
  return sum
end

print(string.format("%.0f", benchmarks[arg[1]](tonumber(arg[2]))))
