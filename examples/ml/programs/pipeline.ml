(* Closures: functions that are composed at run time, and folded over a range. *)
let compose f g = fun x -> g (f x) in
let add n = fun x -> x + n in
let halve_above limit = fun x -> if x > limit then x / 2 else x in
let rec stages n =
  if n = 0 then
    add 1
  else
    compose (compose (add n) (halve_above (100 * n))) (stages (n - 1))
in
let rec fold f i last sum =
  if i > last then sum else fold f (i + 1) last (sum + f i)
in
print_int (fold (stages 10) 1 4_000_000 0);
print_newline ()
