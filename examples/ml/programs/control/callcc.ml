(* Leaves a product early. Prints 0. *)
let factors = Array.make 5 7 in
let rec product leave i =
  if i = Array.length factors then 1
  else if factors.(i) = 0 then throw leave 0
  else factors.(i) * product leave (i + 1) in
factors.(3) <- 0;
print_int (callcc (fun leave -> product leave 0));
print_newline ();

(* Comes back into a callcc that has returned. Prints 1, 2 and 3. *)
let again = ref (fun _ -> ()) in
let n = callcc (fun k -> again := (fun n -> throw k n); 1) in
print_int n;
print_newline ();
if n < 3 then !again (n + 1)
