(* 10^8 pairs. Each is stored, read 16 turns later, and dropped. *)
let ring = Array.make 16 (0, 0) in
let rec turn i slot sum =
  if i = 100_000_000 then
    sum
  else
    let (a, b) = ring.(slot) in
    ring.(slot) <- (i, slot);
    turn (i + 1) (if slot = 15 then 0 else slot + 1) (sum + a - b)
in
print_int (turn 0 0 0);
print_newline ()
