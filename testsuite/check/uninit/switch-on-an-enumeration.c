enum suit { CLUBS = -1, HEARTS, SPADES = 7 };

int complete(enum suit suit) {
    int worth;
    switch (suit) {
    case CLUBS: worth = 1; break;
    case HEARTS ... SPADES: worth = 2; break;
    }
    return worth;
}

int incomplete(enum suit suit) {
    int worth;
    switch (suit) {
    case CLUBS: worth = 1; break;
    case HEARTS: worth = 2; break;
    }
    return worth; // WARNING: [uninit]
}
