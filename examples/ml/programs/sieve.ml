(* Arrays: the sieve of Eratosthenes, many times over. *)
let limit = 100_000 in
let prime = Array.make (limit + 1) true in
let rec reset i = if i <= limit then (prime.(i) <- true; reset (i + 1)) in
let rec strike i step =
  if i <= limit then (prime.(i) <- false; strike (i + step) step)
in
let rec sift i count =
  if i > limit then
    count
  else if prime.(i) then
    (strike (2 * i) i; sift (i + 1) (count + 1))
  else
    sift (i + 1) count
in
let rec repeat turns total =
  if turns = 0 then total else (reset 0; repeat (turns - 1) (total + sift 2 0))
in
print_int (repeat 600 0);
print_newline ()
