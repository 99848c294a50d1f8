(* Closures: a board is the function that says which squares are attacked. *)
let size = 12 in
let with_queen attacked row column =
  fun r c ->
    c = column || r - c = row - column || r + c = row + column || attacked r c
in
let rec sum_over f i total =
  if i = size then total else sum_over f (i + 1) (total + f i)
in
let rec solutions attacked row =
  if row = size then
    1
  else
    let try_column column =
      if attacked row column then
        0
      else
        solutions (with_queen attacked row column) (row + 1)
    in
    sum_over try_column 0 0
in
print_int (solutions (fun _ _ -> false) 0);
print_newline ()
