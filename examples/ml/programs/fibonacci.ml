(* Recursion: two calls that are not in tail position. *)
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in
print_int (fib 40);
print_newline ()
