\\ Eisenstein discriminants in PARI/GP, through the `eisenstein` command. Load with
\\ read("eisenstein.gp"), and see ?eisenstein_count, ?eisenstein_list and ?is_eisenstein.

\\ The start of each command line. Set it to add a path or flags, as in "eisenstein --store big.db".
if(type(eisenstein_command) != "t_STR", eisenstein_command = "eisenstein");

\\ x as an integer. A real such as 1e9 will do if it is whole and too small to have been rounded.
eisenstein_integer(x) =
{
  if(type(x) == "t_REAL" && abs(x) < 2^53 && x == round(x), x = round(x));
  if(type(x) != "t_INT" || x < 0, error(Str("eisenstein: ", x, " is not a non-negative integer")));
  x;
}

\\ The `count` numbers of an open file, which it closes. They are never copied, so they may fill the stack.
\\ After an overflow, readvec would leave GP to run the rest of the file.
eisenstein_read(file, count) =
{
  if(count == 0, fileclose(file));
  iferr(vector(count, i, my(line = filereadstr(file)); if(i == count, fileclose(file)); eval(line)),
    failure, fileclose(file);
    error("eisenstein: the list does not fit GP's stack; raise it, as by default(parisizemax, 2*10^9)"),
    errname(failure) == "e_STACK");
}

\\ The numbers that the command prints in the given column, when `input` is its standard input.
\\ Files carry both, since a command line is too short for a long vector and a pipe hides failure.
eisenstein_call(arguments, input = [], column = 1) =
{
  my(folder = externstr("mktemp -d")[1], inside = Str("cd '", folder, "' && "));
  my(path = name -> Str("'", folder, "/", name, "'"), clean = () -> system(Str("rm -r ", path(""))));
  my(result = iferr(
    my(file = fileopen(Str(folder, "/in"), "w"));
    for(i = 1, #input, filewrite(file, input[i]));
    fileclose(file);
    my(line = Str(eisenstein_command, " ", arguments, " --quiet"));
    my(status = externstr(Str(line, " <", path("in"), " >", path("out"), " 2>", path("err"), "; echo $?")));
    my(messages = strjoin(readstr(Str(folder, "/err")), "\n"));
    if(status != ["0"], error("eisenstein: ", messages));
    if(messages != "", warning(messages));
    system(Str(inside, "cut -f", column, " out >column"));
    [fileopen(Str(folder, "/column")), eval(externstr(Str(inside, "wc -l <column"))[1])],
    failure, clean(); error(failure)));
  clean();
  eisenstein_read(result[1], result[2]);
}

\\ The first and last integer of [a, b], whose ends may be real. If it has none, an even neighbour, which
\\ is no d, stands in.
eisenstein_ends(a, b) =
{
  foreach([a, b], x,
    if(!setsearch(["t_FRAC", "t_INT", "t_REAL"], type(x)) || x < 0,
      error(Str("eisenstein: ", x, " is not a non-negative real number"))));
  my(first = ceil(a), last = floor(b));
  if(a <= b && first > last, [1, 1] * (last + last % 2), [first, last]);
}

\\ Runs a command on the range [a, b], or on [0, a] if b is omitted.
eisenstein_range(name, a, b, only_primes) =
{
  my(ends = if(b === [], eisenstein_ends(0, a), eisenstein_ends(a, b)));
  eisenstein_call(Str(name, " ", ends[1], " ", ends[2], if(only_primes, " --primes", "")));
}

eisenstein_count(a, b = [], only_primes = 0) = eisenstein_range("count", a, b, only_primes)[1];
addhelp(eisenstein_count, "eisenstein_count(a,{b},{primes=0}): the number of Eisenstein d in [a,b], or up to a if b is omitted. If primes is set, only prime d count.");

eisenstein_list(a, b = [], only_primes = 0) = eisenstein_range("list", a, b, only_primes);
addhelp(eisenstein_list, "eisenstein_list(a,{b},{primes=0}): the vector of the Eisenstein d in [a,b], or up to a if b is omitted. If primes is set, only the prime d.");

is_eisenstein(d) =
{
  if(!setsearch(["t_COL", "t_LIST", "t_VEC", "t_VECSMALL"], type(d)), return(is_eisenstein([d])[1]));
  if(#d == 0, return([]));
  my(residues = eisenstein_call("classify --file -", apply(eisenstein_integer, Vec(d)), 2));
  if(#residues != #d, error("eisenstein: got ", #residues, " answers for ", #d, " numbers"));
  [r == 0 | r <- residues];
}
addhelp(is_eisenstein, "is_eisenstein(d): 1 if the fundamental unit of Q(sqrt(d)) is 1 mod 2, else 0, for a squarefree d = 5 mod 8 up to 10^18. For a vector of d, the vector of these; that is far quicker than a call for each.");
