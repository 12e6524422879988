int parse_sign(char first)
{
    int negative = 0;

    if (first == '-')
        negative = 1;
    if (negative)
        return -1;
    return 1;
}
