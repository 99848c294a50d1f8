(* Recursion: three arguments, three inner calls and a tail call. *)
let rec tak x y z =
  if y < x then tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y) else z
in
print_int (tak 36 22 12);
print_newline ()
