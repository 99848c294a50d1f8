(* Every right triangle with whole sides of at most 20. *)
let rec between low high =
  if low > high then fail () else amb low (between (low + 1) high) in
let a = between 1 20 in
let b = between a 20 in
let c = between b 20 in
if a * a + b * b <> c * c then fail ();
print_int a;
print_string " ";
print_int b;
print_string " ";
print_int c;
print_newline ();
fail ()
